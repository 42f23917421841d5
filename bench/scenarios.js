import { certificates } from '../test/support/certificates.js';
import { GiB, MiB } from './fixtures.js';

const BARE = 'hyperquext, bare';
const KEEP_ALIVE = 'hyperquext, keepAlive';
const CLIENT = 'hyperquext, createClient';
const UNDICI = 'hyperquext on undici';
const TEN = 'hyperquext, ten interceptors';
const PROXY = 'hyperquext/reverse-proxy';

const atLeast = (bound, ours, peer, figure = 'rate') => ({ ours, peer, figure, bound, above: true });
const atMost = (bound, ours, peer, figure) => ({ ours, peer, figure, bound, above: false });
const jobs = (common, ...clients) =>
  Object.fromEntries(clients.map((client) => [client, { ...common, client }]));

function transfer(measure, urlOf) {
  const tenfold = (client) => `${client}, 10 GiB`;
  const job = (client, size) => ({ measure, client, size, url: urlOf(size) });
  return {
    title: `1 GiB ${measure}`,
    unit: 'MiB',
    jobs: Object.fromEntries([
      ...[BARE, CLIENT, 'node:http'].map((client) => [client, job(client, GiB)]),
      ...[BARE, CLIENT].map((client) => [tenfold(client), { ...job(client, 10 * GiB), rounds: 5 }]),
    ]),
    targets: [BARE, CLIENT].flatMap((ours) => [
      atLeast(0.9, ours, 'node:http'),
      atMost(1.25, ours, 'node:http', 'memory'),
      atMost(1.25, tenfold(ours), ours, 'memory'),
    ]),
  };
}

export function scenarios({ plain, secure, node, sizes, scratch }) {
  const small = `${plain}/small`;
  const fresh = (title, common) => ({
    title,
    jobs: jobs({ measure: 'gets', most: 2500, ...common }, BARE, TEN, 'hyperquest', 'hyperquext 0.2.12'),
    targets: [atLeast(1.15, BARE, 'hyperquest'), atLeast(0.9, TEN, BARE)],
  });
  const against = (title, common, peer, bound, { unit, others = [], figures } = {}) => ({
    title,
    unit,
    figures,
    jobs: jobs(common, CLIENT, peer, ...others),
    targets: [atLeast(bound, CLIENT, peer)],
  });
  const zipped = (name) => ({
    measure: 'texts',
    url: `${plain}/zipped/${name}`,
    size: sizes[name],
    atATime: 20,
  });
  const items = (kind) => ({ measure: 'items', kind, url: `${plain}/${kind}` });
  const perItem = { figures: ['rate', 'memory'] };
  const jsons = { measure: 'jsons', url: `${plain}/json` };
  const stores = (title, figures, [small, large], ...settings) => ({
    title,
    figures,
    jobs: Object.fromEntries(
      [small, large].map((name, index) => [
        name,
        { measure: 'fileCache', cacheDir: `${scratch}/${name}`, ...settings[index] },
      ]),
    ),
    targets: figures.map((figure) => atMost(2, large, small, figure)),
  });
  return {
    page: against(
      'A 120 kB page, gzipped, to text, 20 at a time',
      zipped('page'),
      'undici.request, decompress',
      1.25,
      { others: ['fetch', 'got'] },
    ),
    snippet: against(
      '1 KiB, gzipped, to text, 20 at a time',
      zipped('small'),
      'undici.request, decompress',
      1.4,
      { others: ['fetch', 'got'] },
    ),
    single: against('1 KiB of JSON, one call at a time', { ...jsons, atATime: 1 }, 'undici.request', 0.85, {
      others: ['fetch', 'got'],
    }),
    fifty: against('1 KiB of JSON, 50 at a time', jsons, 'undici.request', 1),
    fetch: {
      title: '1 KiB of JSON by fetch, 50 at a time',
      jobs: jobs(jsons, 'createFetch', 'fetch'),
      targets: [atLeast(2, 'createFetch', 'fetch')],
    },
    unzip: against(
      '70 MB, gzipped, streamed',
      { ...zipped('large'), measure: 'unzip' },
      'node:http, zlib',
      1.5,
      { unit: 'MiB' },
    ),
    ndjson: against('300,000 records by `ndjson`', items('records'), 'node:http, split2', 1.15, {
      unit: 'records',
      ...perItem,
    }),
    sse: against('300,000 events by `sse`', items('events'), 'node:http, eventsource-parser', 1.15, {
      unit: 'events',
      ...perItem,
    }),
    save: against(
      '1 GiB to a file by `download`',
      { measure: 'save', url: `${plain}/${GiB}`, size: GiB },
      'curl',
      0.8,
      { unit: 'MiB', figures: ['rate'], others: ['curl, then sync'] },
    ),
    entries: stores(
      'The file cache, by its number of entries',
      ['first', 'hit', 'save'],
      ['100 entries', '100,000 entries'],
      { entries: 100, size: 1000 },
      { entries: 100_000, size: 1000 },
    ),
    entry: stores(
      'The file cache, by the size of an entry',
      ['range', 'confirm'],
      ['2 MB', '200 MB'],
      { entries: 1, size: 2e6 },
      { entries: 1, size: 2e8 },
    ),
    gets: {
      title: '1 KiB GETs, 50 at a time',
      jobs: jobs(
        { measure: 'gets', url: small },
        UNDICI,
        KEEP_ALIVE,
        `${KEEP_ALIVE}, ten interceptors`,
        CLIENT,
        'undici.request',
        'node:http',
        'needle',
        'fetch',
        'got',
        'axios',
      ),
      targets: [
        atLeast(1.05, UNDICI, 'undici.request'),
        atLeast(1.2, KEEP_ALIVE, 'node:http'),
        atLeast(0.9, `${KEEP_ALIVE}, ten interceptors`, KEEP_ALIVE),
        atLeast(2.5, CLIENT, 'got'),
        atLeast(3, CLIENT, 'axios'),
      ],
    },
    http: fresh('The same, a connection each', { url: small }),
    https: fresh('The same, a TLS connection each', {
      url: `${secure}/small`,
      ca: certificates().server.cert,
    }),
    json: {
      title: '1 KiB JSON POST, JSON back',
      jobs: jobs(
        { measure: 'posts', url: `${plain}/json` },
        CLIENT,
        'undici.request',
        'fetch',
        'got',
        'axios',
      ),
      targets: [atLeast(2, CLIENT, 'got'), atLeast(2, CLIENT, 'axios')],
    },
    download: transfer('download', (size) => `${plain}/${size}`),
    upload: transfer('upload', () => node),
    streams: {
      title: '10,000 open streams',
      jobs: jobs({ measure: 'openStreams', url: node, rounds: 1 }, BARE, 'hyperquest'),
      targets: [atMost(1, BARE, 'hyperquest', 'bytesEach')],
    },
    chromium: {
      title: '256 MiB download in Chromium',
      unit: 'MiB',
      jobs: jobs(
        { measure: 'chromium', url: `${plain}/${256 * MiB}`, size: 256 * MiB },
        'hyperquext',
        'fetch',
        'ky',
        'axios',
      ),
      targets: [atLeast(0.9, 'hyperquext', 'fetch')],
    },
    import: {
      title: 'Importing',
      figures: ['seconds', 'memory'],
      jobs: jobs({ measure: 'importing' }, 'hyperquext', 'hyperquext/client', 'got', 'axios'),
      targets: [
        atMost(0.25, 'hyperquext', 'got', 'seconds'),
        atMost(0.25, 'hyperquext/client', 'got', 'seconds'),
      ],
    },
    line: {
      title: 'One long line, ten times',
      figures: ['seconds'],
      jobs: {
        '1 MiB': { measure: 'longLine', size: MiB },
        '10 MiB': { measure: 'longLine', size: 10 * MiB },
      },
      targets: [atMost(15, '10 MiB', '1 MiB', 'seconds')],
    },
    each: {
      title: '`each` over many URLs',
      figures: ['seconds', 'memory'],
      jobs: {
        '10,000': { measure: 'each', url: small, size: 10_000 },
        '100,000': { measure: 'each', url: small, size: 100_000 },
      },
      targets: [atMost(12, '100,000', '10,000', 'seconds'), atMost(1.25, '100,000', '10,000', 'memory')],
    },
    proxy: {
      title: '1 KiB GETs through a reverse proxy',
      jobs: jobs({ measure: 'proxy', url: small }, PROXY, 'http-proxy', 'hyperprox'),
      targets: [atLeast(2, PROXY, 'hyperprox'), atLeast(1, PROXY, 'http-proxy')],
    },
    relay: {
      title: 'Relaying to a slow reader',
      unit: 'MiB',
      jobs: Object.fromEntries(
        [
          ['256 MiB', 256 * MiB],
          ['1 GiB', GiB],
        ].map(([name, size]) => [
          name,
          { measure: 'proxy', client: PROXY, url: `${plain}/${size}`, size, rounds: 1 },
        ]),
      ),
      targets: [atMost(1.25, '1 GiB', '256 MiB', 'memory')],
    },
  };
}
