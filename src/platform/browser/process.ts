const settled = (async () => {})();

/** What stream-browserify gets in place of Node's `process`. The build injects it; no global is set. */
export default {
  /** Not by `queueMicrotask`, which fake timers replace. */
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
