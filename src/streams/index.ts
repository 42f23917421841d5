export type { ServerSentEvent } from './event-parser.js';
export { lines, ndjson, type LinesOptions } from './lines.js';
export type { ByteSource } from './source.js';
export { sse, type SseOptions } from './sse.js';
export { batch } from './batch.js';
export { each, type EachOptions, type Outcome } from './each.js';
export { paginate, type Page, type PaginateOptions } from './paginate.js';
