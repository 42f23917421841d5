const settled = (async () => {})();

/** What stream-browserify gets in place of Node's `process`. The build injects it; no global is set. */
export default {
  /** This uses a promise, because fake timers replace `queueMicrotask`. */
  nextTick(task: (...args: unknown[]) => void, ...args: unknown[]): void {
    void settled.then(() => {
      try {
        task(...args);
      } catch (error) {
        if (!globalThis.reportError) throw error;
        reportError(error);
      }
    });
  },
};
