import path from 'node:path';
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { download } from 'hyperquext/download';
import { launchChromium } from '../../scripts/browsers.js';
import { afterTest, scratchFolder, serveRaw } from '../support/servers.js';

const FROM_URL = 'from-url.bin';
const rawUtf8 = (text) => Buffer.from(text).toString('latin1');

const WHOLE_HEADERS = [
  'filename="prices.csv"',
  'filename=prices.csv; size=3',
  '; filename=prices.csv',
  'inline; filename=prices.csv',
  'form-data; name="a"; filename="prices.csv"',
  'attachment',
  'attachment filename=prices.csv',
];
/** Raw bytes that are not UTF-8 are left out, since Chromium reads them by the machine's locale. */
const PARAMETERS = [
  'filename="prices.csv',
  'filename="prices.csv; size=3',
  'filename=prices.csv"',
  'filename="prices".csv',
  'filename="a;b.csv"; size=3',
  'filename="a\\"b;c.csv"',
  'filename="a\\b.csv"',
  'filename="a"b"c.csv"',
  "filename='prices.csv'",
  'FileName = "prices.csv" ;',
  ';; filename=two  words.csv',
  'filename="a\tb.csv"',
  'filename="a,b.csv"',
  'filename=first.csv; filename=second.csv',
  'filename=""; filename=second.csv',
  'note="x; filename=inner.csv"; filename=outer.csv',
  'name=prices.csv',
  'xfilename=prices.csv',
  'filename="%E6%8A%A5.xlsx"',
  'filename=a%20b+c.csv',
  'filename="100%.csv"',
  'filename="a%2541.csv"',
  `filename="${rawUtf8('报 voilà.csv')}"`,
  `filename=${rawUtf8('voilà')}`,
  `filename="${rawUtf8('é%41 %42.csv')}"`,
  'filename="=?UTF-8?B?5oqlLnhsc3g=?="',
  'filename==?utf-8?b?5oqlLnhsc3g=?=',
  'filename="=?ISO-8859-1?Q?caf=E9_noir.csv?="',
  'filename="=?GB2312?B?sai45i5jc3Y=?="',
  'filename="=?ISO-2022-JP?B?GyRCJCIbKEIuY3N2?="',
  'filename="=?UTF-8?B?5oql?= =?UTF-8?Q?=E5=91=8A.csv?="',
  'filename="a =?UTF-8?B?5oql?= b.csv"',
  'filename="=?UTF-8?B?5oql?=.csv"',
  'filename="=?UTF-8?B?5oql?==?UTF-8?B?5oql?="',
  'filename="=?UTF-8?B?5oqlLnhsc3g?="',
  'filename="=?UTF-8?B?!!!!?="',
  'filename="=?UTF-8?Q?a=4.csv?="',
  'filename="=?UTF-8?Q?a%41.csv?="',
  'filename="=?UTF-8?X?a?=.csv"',
  'filename="=?unknown?Q?a.csv?="',
  "filename*=UTF-8''%E6%8A%A5.csv",
  "filename*=utf8'zh-CN'%E6%8A%A5.csv",
  "filename*=UTF-8''e%CC%81.csv",
  "filename*=UTF-8''100%.csv",
  "filename*=UTF-8''a b.csv",
  "filename*=GBK''%B1%A8%B8%E6.csv",
  "filename*=Big5''%B3%F8.csv",
  "filename*=Shift_JIS''%95%5C.csv",
  "filename*=EUC-KR''%C7%D1.csv",
  "filename*=windows-1251''%EE%F2%F7%B8%F2.csv",
  "filename*=ISO-8859-1''%E9%80.csv",
  "filename*=UTF-8''starred.csv; filename=plain.csv",
  "filename=plain.csv; filename*=UTF-8''starred.csv",
  "filename*=UTF-8''first.csv; filename*=UTF-8''second.csv",
  ...[
    "UTF-8''%E9.csv",
    "unknown''a.csv",
    "''a.csv",
    "UTF-8''",
    "UTF-8'a.csv",
    'a.csv',
    "UTF-8''it's.csv",
    `"UTF-8''a.csv"`,
    `UTF-8''"a.csv"`,
    `UTF-8''${rawUtf8('报.csv')}`,
  ].map((faulty) => `filename=plain.csv; filename*=${faulty}`),
  'filename*0=a; filename*1=b.csv',
];
/** Chromium gives these up and takes the name from the URL. */
const READ_ONLY_HERE = {
  'attachment; flag; filename=prices.csv': 'prices.csv',
  'attachment; size=; filename=prices.csv': 'prices.csv',
  'application/csv; filename=prices.csv': 'prices.csv',
  'attachment; filename="caf%E9.csv"': 'caf%E9.csv',
  "attachment; filename*=UTF-8''it's.csv": "it's.csv",
  [`attachment; filename*=UTF-8''${rawUtf8('报.csv')}`]: '报.csv',
};

describe('the name of a download', () => {
  /** What Chromium and `download` each make of every header. */
  async function namesFor(headers) {
    const { url } = await serveRaw((socket) =>
      socket.once('data', (request) => {
        const header = headers[/^GET \/(\d+)/.exec(request)?.[1]];
        const fields = header
          ? `Content-Type: application/octet-stream\r\nContent-Disposition: ${header}`
          : 'Content-Type: text/html';
        socket.end(
          `HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 1\r\n${fields}\r\n\r\nx`,
          'latin1',
        );
      }),
    );
    const browser = await launchChromium();
    afterTest(() => browser.close());
    const page = await browser.newPage();
    await page.goto(url);
    const folder = await scratchFolder();
    const [inChromium, ours] = [{}, {}];
    for (const [index, header] of headers.entries()) {
      const href = `${url}/${index}/${FROM_URL}`;
      const [started] = await Promise.all([
        page.waitForEvent('download'),
        page.evaluate((target) => void globalThis.location.assign(target), href),
      ]);
      inChromium[header] = started.suggestedFilename();
      ours[header] = path.basename((await download(createClient(), href, folder, { overwrite: true })).path);
    }
    return { inChromium, ours };
  }

  it('is the one that Chromium suggests', async () => {
    const { inChromium, ours } = await namesFor([
      ...WHOLE_HEADERS,
      ...PARAMETERS.map((parameters) => `attachment; ${parameters}`),
    ]);
    assert.deepEqual(ours, inChromium);
  });

  it('is also read from some headers in which Chromium finds none', async () => {
    const { inChromium, ours } = await namesFor(Object.keys(READ_ONLY_HERE));
    assert.deepEqual(ours, READ_ONLY_HERE);
    for (const [header, name] of Object.entries(inChromium)) assert.equal(name, FROM_URL, header);
  });
});
