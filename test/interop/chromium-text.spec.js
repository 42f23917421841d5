// Chromium is the oracle for which encoding a page declares, and for what the legacy encodings mean.
import http from 'node:http';
import { once } from 'node:events';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { lines } from 'hyperquext/streams';
import { launchChromium } from '../../scripts/browsers.js';
import { seeded } from '../support/seeded.js';

const REAL = '<meta charset=koi8-r>';
const DECOY = '<meta charset=iso-8859-5>';
const pragma = (content) => `<meta http-equiv=content-type content="${content}">`;
const RAW_TEXT = ['title', 'textarea', 'script', 'style', 'xmp', 'iframe', 'noembed', 'noframes'];

const STARTS = [
  ...[...RAW_TEXT, 'noscript', 'template', 'title-bar', 'script-x'].map((tag) => `<${tag}>${DECOY}</${tag}>`),
  '<title>the <script> tag</title>',
  '<title>a <!-- b</title>',
  `<TITLE lang=en></titles>${DECOY}</Title >`,
  `<script src=a />${DECOY}</script>`,
  `<link title="${DECOY}">`,
  `<link title = '> ${DECOY}'>`,
  `<meta name=a content="> ${DECOY}">`,
  '<link title="<script>">',
  '<link title="<!--">',
  "<link title=it's>",
  '<link href=a?b="c>',
  `</a title="> ${DECOY}">`,
  `<a ${DECOY}`,
  `<?php ${DECOY}`,
  `<!doctype ${DECOY}`,
  `</ ${DECOY}`,
  `<!-- > ${DECOY} -->`,
  '<!-->',
  '<!--->',
  '<!-- a --!>',
  `<!--!> ${DECOY} -->`,
  'a < b <',
  '<metal charset=iso-8859-5>',
  '<meta/charset=iso-8859-5>',
  '<meta name="a>b" charset=iso-8859-5>',
  '<meta name="a"charset=" iso-8859-5 ">',
  '<meta charset=nonsense>',
  '<meta content="text/html; charset=iso-8859-5">',
  pragma('text/htmlcharset=iso-8859-5'),
  pragma("text/html, charset = 'iso-8859-5'"),
  pragma('charset=iso-8859-5, text/html'),
];

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => from + at);
const product = (...sets) =>
  sets.reduce((all, set) => all.flatMap((a) => set.map((b) => [a, b].flat())), [[]]);
const BYTES = range(0, 255).filter((byte) => byte !== 0x0a && byte !== 0x0d);
const [HIGH, DIGITS] = [range(0x81, 0xfe), range(0x30, 0x39)];
const ESCAPES = ['(B', '(J', '(I', '$@', '$B', '$A', '$(D', '$', '('].map((name) => [
  ...Buffer.from(`\x1b${name}`),
]);
const PAIRS = product(range(0x80, 0xff), BYTES);
const SEQUENCES = {
  shift_jis: PAIRS,
  'euc-kr': PAIRS,
  // Chromium garbles the four pairs that stand for a letter and an accent.
  big5: PAIRS.filter(([lead, trail]) => lead !== 0x88 || ![0x62, 0x64, 0xa3, 0xa5].includes(trail)),
  'euc-jp': [...PAIRS, ...product([0x8f], HIGH, HIGH)],
  gbk: [...PAIRS, ...product([0x81, 0x90], DIGITS, [0x81], DIGITS)],
  gb18030: [...PAIRS, ...product([0x81, 0x82, 0x83, 0x84, 0x90, 0xe3], DIGITS, HIGH, DIGITS)],
  'iso-2022-jp': [...product(ESCAPES, BYTES), ...product([ESCAPES[4]], range(0x21, 0x7e), range(0x20, 0x7f))],
};
const EDGES = [0x0e, 0x21, 0x30, 0x39, 0x41, 0x5c, 0x7f, 0x80, 0x81, 0x8e, 0x8f, 0xa1, 0xb0, 0xfe, 0xff];

/** After these three bytes Chromium reads the next pair from the wrong table. The standard does not. */
const upsetsChromium = (charset, bytes) =>
  charset === 'euc-jp' && /\x8f[\xa1-\xfe][^\xa1-\xfe]/.test(String.fromCharCode(...bytes));

/** Chromium goes on from a broken escape sequence in a way of its own, so the text counts up to the fault. */
const comparable = (charset, text) => (charset === 'iso-2022-jp' ? text.replace(/(?<=\ufffd).*/s, '') : text);

/** The lines, or null if the bytes are not valid. */
async function decoded(chunks, charset, replaceInvalid) {
  const source = (async function* () {
    for (const chunk of chunks) yield Uint8Array.from(chunk);
  })();
  const found = [];
  try {
    for await (const line of lines(source, { charset, replaceInvalid })) found.push(line);
  } catch (error) {
    if (error.code !== 'EDECODE') throw error;
    return null;
  }
  return found;
}

describe('text, as Chromium reads it', () => {
  let browser, page, server;
  before(async () => {
    server = http.createServer((req, res) => {
      res.setHeader('Content-Type', 'text/html');
      res.end(`${STARTS[req.url.slice(1)]}${REAL}<p>\xe6`, 'latin1');
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    browser = await launchChromium();
    page = await browser.newPage();
  });
  after(async () => {
    await browser?.close();
    server.close();
  });

  STARTS.forEach((start, index) => {
    it(`finds the encoding of a page that starts with ${start}`, async () => {
      const url = `http://127.0.0.1:${server.address().port}/${index}`;
      await page.goto(url);
      const encoding = await page.evaluate('document.characterSet');
      const text = await hyperquext(url).text();
      assert.equal(text.at(-1), new TextDecoder(encoding).decode(Uint8Array.of(0xe6)), encoding);
    });
  });

  async function inChromium(charset, samples) {
    // One string each way, since Playwright is slow to carry many values.
    const answers = await page.evaluate(
      ([label, json]) =>
        JSON.stringify(
          JSON.parse(json).map((bytes) => new TextDecoder(label).decode(Uint8Array.from(bytes))),
        ),
      [charset, JSON.stringify(samples)],
    );
    return JSON.parse(answers);
  }

  it('follows the Encoding Standard for the accented letters of Big5', async () => {
    const found = await decoded([Buffer.from('8862886488a388a5', 'hex')], 'big5', false);
    assert.deepEqual(found, ['\xca\u0304\xca\u030c\xea\u0304\xea\u030c']);
  });

  it('follows the Encoding Standard after a broken three-byte sequence of EUC-JP', async () => {
    assert.deepEqual(await decoded([Buffer.from('8fb080a1fe', 'hex')], 'euc-jp', true), ['\ufffd◇']);
  });

  for (const [charset, sequences] of Object.entries(SEQUENCES)) {
    it(`decodes each sequence of ${charset}`, async () => {
      const lineEnd = charset === 'iso-2022-jp' ? [32, ...ESCAPES[0], 0x0a] : [0x0a];
      const samples = [...product(BYTES), ...sequences]
        .map((bytes) => [...bytes, ...lineEnd])
        .filter((bytes) => !upsetsChromium(charset, bytes));
      const expected = (await inChromium(charset, [samples.flat()]))[0].split('\n');
      const found = await decoded([samples.flat()], charset, true);
      const wrong = samples.filter(
        (_, at) => comparable(charset, found[at]) !== comparable(charset, expected[at]),
      );
      assert.deepEqual(wrong.slice(0, 12).map(hex), []);
      const valid = samples.filter((_, at) => !expected[at].includes('\ufffd'));
      assert.lengthOf(await decoded([valid.flat()], charset, false), valid.length);
    });

    it(`decodes or refuses broken ${charset} in chunks of any size`, async () => {
      const random = seeded(1);
      const pick = (list) => list[random(list.length)];
      const parts = charset === 'iso-2022-jp' ? [...EDGES, ...ESCAPES, 0x1b] : EDGES;
      // The spaces carry it past the bytes that are held back to look for a byte order mark.
      const samples = range(1, 2000)
        .map(() => [32, 32, ...range(0, pick(range(1, 7))).flatMap(() => pick(parts))])
        .filter((bytes) => !upsetsChromium(charset, bytes));
      for (const [at, expected] of (await inChromium(charset, samples)).entries()) {
        const [rest, chunks] = [[...samples[at]], []];
        while (rest.length) chunks.push(rest.splice(0, pick([1, 1, 2, 3])));
        const [replaced] = await decoded(chunks, charset, true);
        assert.deepEqual(
          [comparable(charset, replaced), await decoded(chunks, charset, false)],
          [comparable(charset, expected), expected.includes('\ufffd') ? null : [expected]],
          hex(samples[at]),
        );
      }
    });
  }
});
