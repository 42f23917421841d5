/** What stream-browserify gets in place of Node's `process`. The build injects it; no global is set. */
export default {
  nextTick(task: (...args: unknown[]) => void, ...args: unknown[]): void {
    queueMicrotask(() => task(...args));
  },
};
