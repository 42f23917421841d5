// Our own parsers, fed through the public API from a server that is only a function. FUZZ_RUNS makes it longer.
import { assert } from 'chai';
import hyperquext, { createResponse, devcorators, HyperquextError } from 'hyperquext';
import { cache, followRedirects, metaRefresh } from 'hyperquext/decorators';
import { lines, ndjson, paginate, sse } from 'hyperquext/streams';
import { chunked, seeded, toArray } from '../support/portable.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 300);
const PAGE = 'http://fuzz.test/a/b';
const HTML = { 'content-type': 'text/html' };

/** Answers the first request with `parts`, and the others with nothing. */
function answering(parts) {
  let calls = 0;
  return devcorators.intercept(({ href }) => {
    assert.match(href, /^https?:\/\/[!-~]+$/);
    return createResponse(calls++ ? {} : parts);
  })(hyperquext);
}

function inPieces(text) {
  const bytes = Buffer.from(text, 'latin1');
  const size = Math.max(3, Math.ceil(bytes.length / 4000));
  return chunked(
    ...Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
      bytes.subarray(index * size, (index + 1) * size),
    ),
  );
}

const PARSERS = {
  Location: {
    words: [
      'http:',
      'https://',
      '//',
      '/',
      '..',
      '?',
      '#',
      '@',
      ':',
      '[',
      ']',
      '%',
      '%4',
      'a.test',
      '\\',
      '99999',
    ],
    feed: (location) => followRedirects(answering({ statusCode: 302, headers: { location } }))(PAGE).bytes(),
  },
  'Cache-Control': {
    words: ['max-age', 'no-cache', 'stale-if-error', '=', '"', '\\', ',', ';', '60', '-'],
    async feed(text) {
      const request = cache(
        answering({ headers: { 'cache-control': text, vary: text, expires: text, connection: text } }),
      );
      for (const headers of [{}, { 'cache-control': text }])
        await request(PAGE, { cache: 'memory', headers }).bytes();
    },
  },
  Link: {
    words: ['<', '>', '</x>', ';', ',', 'rel', '=', 'next', '; rel=next', '"', '\\'],
    feed: (link) => toArray(paginate(answering({ headers: { link } }), PAGE)),
  },
  refresh: {
    words: ['0', '.', ';', ',', 'url', '=', "'", '"', '/x', 'http://', '\t'],
    async feed(refresh) {
      await metaRefresh(answering({ headers: { refresh } }))(PAGE).bytes();
      const body = `<meta http-equiv=refresh content="${refresh}">`;
      await metaRefresh(answering({ headers: HTML, body }))(PAGE).bytes();
    },
  },
  'charset sniffing': {
    words: [
      '<meta ',
      '<?xml ',
      '<!--',
      '-->',
      '<script',
      'charset',
      'encoding',
      'http-equiv=content-type',
      'content',
      '=',
      '"',
      '>',
      ';',
      'utf-16',
      'euc-kr',
      'replacement',
      '\xff\xfe',
      '\0',
    ],
    async feed(text) {
      await devcorators
        .attachBodyToResponse(answering({ headers: { 'content-type': text }, body: 'a' }))(PAGE, {
          body: true,
        })
        .bytes();
      await toArray(lines(answering({ body: inPieces(text) })(PAGE)));
      await answering({ headers: HTML, body: inPieces(text) })(PAGE).text();
    },
  },
  lines: {
    words: ['\r', '\n', '\r\n', '{', '}', '"', '1', '\xc3\xa9'],
    feed: (text) => toArray(ndjson(inPieces(text))),
  },
  events: {
    words: ['data', 'id', 'retry', 'event', ':', '\r', '\n', '\n\n', '1', '\0'],
    feed: (text) => toArray(sse(inPieces(text))),
  },
};

async function survives(feed, text) {
  await feed(text).catch((error) =>
    assert.instanceOf(error, HyperquextError, `${JSON.stringify(text.slice(0, 200))}: ${error.stack}`),
  );
}

for (const [name, { words: own, feed }] of Object.entries(PARSERS)) {
  const words = [...own, ' ', 'a', '\xe9'];

  describe(`the parser of ${name}`, () => {
    it('gives a result or an error of ours for any input', async function () {
      this.timeout(30_000 + RUNS * 50);
      for (let seed = 0; seed < RUNS; seed++) {
        const random = seeded(seed);
        const word = () => (random(12) ? words[random(words.length)] : String.fromCharCode(random(256)));
        await survives(feed, Array.from({ length: random(24) }, word).join(''));
      }
    });

    // Work that grows with the square of the input would take many minutes on any one of these.
    it('gets through a long run of any word, after any other', async function () {
      this.timeout(120_000);
      const random = seeded(0);
      for (const word of words) {
        for (const before of ['', words[random(words.length)]])
          await survives(feed, `${before}${word.repeat(500_000 / word.length)}!`);
      }
    });
  });
}
