export { Buffer } from 'node:buffer';
export { EventEmitter } from 'node:events';
export { Duplex, Readable } from 'node:stream';

export function nextTick(task: () => void): void {
  process.nextTick(task);
}
