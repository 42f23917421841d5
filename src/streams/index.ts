export type { ServerSentEvent } from './event-parser.js';
export { lines, ndjson, type LinesOptions } from './lines.js';
export type { ByteSource } from './source.js';
export { sse, type SseOptions } from './sse.js';
