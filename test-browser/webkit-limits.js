// The specs that WebKitGTK itself cannot pass, by what it does. docs/runtimes.md lists the same.
const cut = 'downloads that are cut (chunked)';

export const WEBKIT_LIMITS = {
  'applies no backpressure': ['downloads hold the server back while nobody reads'],
  'ends a cut chunked body as if it were whole': [
    `${cut} give one error and no end`,
    `${cut} fail a collector`,
    `${cut} fail a loop over \`res\``,
    `${cut} fail a loop that starts after the cut`,
  ],
  'rewrites percent escapes': [
    'URLs sends a signed query as it was given',
    'URLs adds `query` after it, and leaves the fragment out',
    'URLs takes `query` as a string or URLSearchParams',
    'URLs escapes only what cannot be sent',
  ],
  'alters header bytes above 7F': [
    'lines, ndjson and sse sse with a function reconnects with Last-Event-ID, by POST and with its headers, until 204',
  ],
  'lacks ISO-8859-16': ['text reads ISO-8859-16'],
  'keeps no cache for fetch under WebDriver': [
    "the cache is the browser's own in a browser, and memory in Node, for `cache: true`",
  ],
};
