// Taken at load, so that a test's fake timers do not hold responses up.
const { setImmediate } = globalThis;

let turn: Promise<void> | undefined;

/**
 * Runs the task once the event loop has read every socket that is ready. Handling the responses of
 * one turn together, and so sending their successors together, keeps the code hot in the CPU's
 * caches and wakes the server less often. A promise, so that each task keeps its async context.
 */
export function afterReading(task: () => void): void {
  turn ??= new Promise((resolve) => {
    setImmediate(() => {
      turn = undefined;
      resolve();
    });
  });
  void turn.then(task);
}
