// A response has arrived when the last byte of its body is on this machine, read or not. From then
// on nothing is held for it: no socket, timer, slot or listener on a signal.
import type { Emitter } from './stream-types.js';

// By `Symbol.for`, because the ESM and CommonJS builds can both be loaded.
const ARRIVED = Symbol.for('hyperquext.arrived');
const WAITING = Symbol.for('hyperquext.waiting');

interface Arriving extends Pick<Emitter, 'on'> {
  readonly complete?: boolean;
  readonly destroyed?: boolean;
  [ARRIVED]?: boolean;
  /** A list and not an event, since Node warns at the eleventh listener. */
  [WAITING]?: (() => void)[];
}

/** Unlike `complete`, it is also true of a response that has yet to decode the bytes that have come. */
export function hasArrived(response: Arriving): boolean {
  return Boolean(response.complete || response[ARRIVED]);
}

export function noteArrived(response: Arriving): void {
  response[ARRIVED] = true;
  notify(response);
}

/** Calls back once nothing more will come, because the response has arrived or has closed. That may be at once. */
export function onceReceived(response: Arriving, listener: () => void): void {
  if (hasArrived(response) || response.destroyed) return listener();
  if (!response[WAITING]) response.on('close', () => notify(response));
  (response[WAITING] ??= []).push(listener);
}

function notify(response: Arriving): void {
  for (const listener of response[WAITING]?.splice(0) ?? []) listener();
}
