// The specs that WebKit's own networking cannot pass, by the reason that docs/runtimes.md gives.
export const WEBKIT_LIMITS = {
  'applies no backpressure': ['downloads hold the server back while nobody reads'],
};
