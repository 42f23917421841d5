import { aborted, ignore } from '../errors.js';

const listenersOf = new WeakMap<AbortSignal, Set<() => void>>();

function notify(this: AbortSignal): void {
  for (const listener of listenersOf.get(this) ?? []) listener();
}

/**
 * Listens for an abort, and returns how to stop. Any number of requests put one listener on a
 * signal they share, since Node warns at eleven and adds each in linear time.
 */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const listeners = listenersOf.get(signal) ?? new Set();
  if (!listeners.size) signal.addEventListener('abort', notify);
  listenersOf.set(signal, listeners.add(listener));
  return () => {
    listeners.delete(listener);
    if (!listeners.size) signal.removeEventListener('abort', notify);
  };
}

/** Settles as the promise does, or rejects with an `AbortError` as soon as the signal aborts. */
export function unlessAborted<Value>(
  promise: PromiseLike<Value>,
  signal: AbortSignal | undefined,
  onLeave = ignore,
): Promise<Value> {
  return new Promise((resolve, reject) => {
    const leave = (): void => {
      stopListening?.();
      onLeave();
      reject(aborted(signal!.reason));
    };
    const stopListening = signal && onAbort(signal, leave);
    void Promise.resolve(promise).finally(stopListening).then(resolve, reject);
    if (signal?.aborted) leave();
  });
}
