export { Buffer, Duplex, EventEmitter, nextTick, Readable } from './node/streams.js';
