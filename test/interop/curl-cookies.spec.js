import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { requireProgram } from '../../scripts/programs.js';
import { run } from '../support/scratch-project.js';
import { lookup, serve } from '../support/servers.js';

const HOSTS = [
  'www.shop.test',
  'localhost',
  'intranet',
  'printer.local',
  'test',
  'a_b.shop.test',
  'shop.test.',
  '127.0.0.1',
];
const PATHS = [
  '/',
  '/team%20site/x',
  '/caf%C3%A9/x',
  '/a%2Fb/x',
  '/100%25/x',
  '/deep',
  '/deeper',
  '/deep/x',
  '/%64eep/x',
  '/a+b/x',
  '/Deep',
];

const cookiesFor = (host) => [
  ...PATHS.map((path, index) => `p${index}=1; Path=${path.replace(/\/x$/, '')}`),
  ...[
    'default=1',
    'city=citt\xc3\xa0',
    'quoted="a b"',
    'equals=a=b',
    'empty=',
    ' spaced = a b ',
    'twice=1',
    'twice=2',
  ],
  ...['gone=1; Max-Age=0', 'old=1; Expires=Thu, 01 Jan 2015 00:00:00 GMT', 'far=1; Max-Age=99999999999'],
  'wins=1; Max-Age=60; Expires=Thu, 01 Jan 2015 00:00:00 GMT',
  'foreign=1; Domain=other.test',
  // curl 7 refuses a Domain without a dot, even the host's own.
  ...(/\.\w/.test(host) && !host.endsWith('.') ? [`own=1; Domain=${host}`] : []),
];

describe('cookies', () => {
  for (const host of HOSTS) {
    it(`go back to ${host} as from curl`, async () => {
      const { port } = await serve((req, res) => {
        if (req.url.endsWith('?set')) res.setHeader('set-cookie', cookiesFor(host));
        res.end(Buffer.from(`${(req.headers.cookie ?? '').split('; ').sort().join(' | ')}\n`));
      });
      const urls = ['/team%20site/page?set', ...PATHS].map((path) => `http://${host}:${port}${path}`);
      const flags = ['--silent', '--noproxy', '*', '--cookie', '', '--connect-to', `::127.0.0.1:${port}`];
      const client = createClient({ jar: true, lookup });
      let ours = '';
      for (const url of urls) ours += await client(url).text();
      assert.include(ours, 'default=1');
      assert.equal(ours, await run(requireProgram('curl'), [...flags, ...urls]));
    });
  }
});
