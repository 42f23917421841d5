// The README's table, against the real clients with their default settings.
import { readFileSync } from 'node:fs';
import axios from 'axios';
import { assert } from 'chai';
import got from 'got';
import { createClient } from 'hyperquext/client';
import ky from 'ky';
import { serve, serveBytes } from '../support/servers.js';

const CLIENTS = [
  (url) => createClient()(url).text(),
  async (url) => (await fetch(url)).text(),
  (url) => got(url).text(),
  async (url) => (await axios.get(url)).data,
  (url) => ky(url).text(),
];

/** Each server gives `déjà` only to a client that does what its row says. */
const SERVERS = {
  'goes on with a download that is cut, from where it stopped': () =>
    serve(({ headers }, res) => {
      const head = { etag: '"1"', 'accept-ranges': 'bytes' };
      if (headers.range === 'bytes=3-')
        return res.writeHead(206, { ...head, 'content-range': 'bytes 3-5/6' }).end('jà');
      res
        .writeHead(200, { ...head, 'content-length': 6 })
        .write('dé', () => setTimeout(() => res.destroy(), 100));
    }),
  'reads a page in the encoding that it declares': () =>
    serve((req, res) =>
      res.setHeader('content-type', 'text/html; charset=windows-1252').end('déjà', 'latin1'),
    ),
  'reads a malformed head that browsers accept': () =>
    serveBytes('HTTP/1.1 200 OK\r\nnot a header\r\nContent-Length: 6\r\n\r\nd\xc3\xa9j\xc3\xa0'),
  'tries a GET again after a 503': (asked = 0) =>
    serve((req, res) => (asked++ ? res.end('déjà') : res.writeHead(503).end())),
};

describe("the README's comparison", () => {
  const rows = readFileSync('README.md', 'utf8')
    .split('\n')
    .filter((line) => /^\|.*\| (yes|no) +\|$/.test(line))
    .map((line) => line.split(/ *\| */).slice(1, -1));

  it('has these rows', () =>
    assert.deepEqual(
      rows.map(([title]) => title),
      Object.keys(SERVERS),
    ));

  for (const [title, ...claims] of rows) {
    it(`says who ${title}`, async () => {
      const results = CLIENTS.map(async (get) => get((await SERVERS[title]()).url).catch(() => undefined));
      assert.deepEqual(
        (await Promise.all(results)).map((text) => (text === 'déjà' ? 'yes' : 'no')),
        claims,
      );
    });
  }
});
