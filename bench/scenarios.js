import { certificates } from '../test/support/certificates.js';
import { GiB } from './fixtures.js';

/**
 * `ours` is compared with `peer`, which also runs against itself as the control. `others` are further pairs.
 * `rounds` is set where one step is long.
 */
export function scenarios({ plain, secure, http2, sizes }) {
  const ca = certificates().server.cert;
  const json = { work: 'json', url: `${plain}/json`, atATime: 50 };
  const zipped = (name) => ({ work: 'text', url: `${plain}/zipped/${name}`, size: sizes[name], atATime: 20 });
  const items = (kind) => ({ work: 'items', kind, url: `${plain}/${kind}` });
  const large = { work: 'stream', url: `${plain}/${GiB}`, size: GiB };
  const row = (title, peer, job, more) => ({ title, ours: 'createClient', peer, job, others: [], ...more });
  return {
    single: row('1 KiB of JSON, one at a time', 'undici.request', { ...json, atATime: 1 }),
    fifty: row('1 KiB of JSON, 50 at a time', 'undici.request', json, {
      others: [
        ...['fetch', 'got', 'axios', 'ky'].map((peer) => ['createClient', peer]),
        ['createFetch', 'fetch'],
        ['createClient on undici', 'undici.request'],
      ],
    }),
    post: row('The same by POST', 'undici.request', { ...json, work: 'post' }),
    tls: row('The same GET over TLS', 'undici.request', { ...json, url: `${secure}/json`, ca }),
    http2: row(
      'The same GET over HTTP/2',
      'undici with allowH2',
      {
        ...json,
        url: `${http2}/json`,
        ca,
        http2: true,
      },
      { others: ['the bare client', 'node:http2'].map((client) => [client, 'undici with allowH2']) },
    ),
    fresh: row(
      '1 KiB, a connection each, 50 at a time',
      'hyperquest',
      { ...json, work: 'count', size: 1024 },
      { ours: 'the bare client' },
    ),
    snippet: row('1 KiB of gzipped text, 20 at a time', 'undici with decompress', zipped('small')),
    page: row('A gzipped 120 kB page, 20 at a time', 'undici with decompress', zipped('page')),
    unzip: row(
      '70 MB of gzip',
      'node:http and zlib',
      { ...zipped('large'), work: 'stream', atATime: 1 },
      { rounds: 3 },
    ),
    download: row('A 1 GiB body', 'node:http', large, { rounds: 4 }),
    http2Download: row(
      'A 1 GiB body over HTTP/2',
      'node:http2',
      { ...large, url: `${http2}/${GiB}`, ca, http2: true },
      { rounds: 4 },
    ),
    ndjson: row('300,000 records of NDJSON', 'split2', items('records'), { rounds: 3 }),
    sse: row('300,000 events', 'eventsource-parser', items('events'), { rounds: 4 }),
    cold: row('A cold start, from import to first answer', 'fetch', { work: 'cold', url: json.url }),
  };
}
