export { Buffer } from 'node:buffer';
export { EventEmitter } from 'node:events';
export { Duplex, Readable } from 'node:stream';
export { nextTick } from './host.js';
