/** `cache: true` leaves caching to the browser's own HTTP cache. */
export const hasBuiltInCache: boolean = true;
