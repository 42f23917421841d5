import path from 'node:path';
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { download } from 'hyperquext/download';
import { via } from '../support/portable.js';
import { scratchFolder, serveRaw } from '../support/servers.js';

describe('the name that Content-Disposition offers', () => {
  for (const [header, name] of [
    ['filename="prices.csv"', 'prices.csv'],
    ['attachment; filename="prices.csv', 'prices.csv'],
    ['attachment; filename=a,b.csv', 'a,b.csv'],
    ['attachment; flag; filename="a;b.csv"; size=3', 'a;b.csv'],
    ['attachment; filename="%E6%8A%A5.xlsx"', '报.xlsx'],
    ['attachment; filename="voil\xc3\xa0.csv"', 'voilà.csv'],
    ['attachment; filename="caf\xe9.csv"', 'café.csv'],
    ['attachment; filename="100%.csv"', '100%.csv'],
    ['attachment; filename="=?UTF-8?B?5oql?= =?UTF-8?Q?=E5=91=8A.csv?="', '报告.csv'],
    ["attachment; filename*=GBK''%B1%A8%B8%E6.csv", '报告.csv'],
    ["attachment; filename*=unknown''a.csv; filename=plain.csv", 'plain.csv'],
    ['attachment; filename="=?UTF-8?B?!!!!?="', 'get.php'],
    ["attachment; filename*=UTF-8''it's.csv; filename=plain.csv", 'plain.csv'],
    ["attachment; filename*=UTF-8''it's.csv", "it's.csv"],
    ['attachment; filename="a%E2%80%8Bb.csv"', 'a_b.csv'],
    ['attachment; filename="a.csv"\r\nContent-Disposition: attachment; filename="a.csv"', 'a.csv'],
    // What decoding brings to light is made safe as well.
    ['attachment; filename="..%2F..%5Cup%00.txt"', 'up_.txt'],
    ['attachment; filename="=?UTF-8?Q?=2E=2E=2F=2Ebashrc?="', 'bashrc'],
    ["attachment; filename*=UTF-16LE''.%00.%00/%00N%00U%00L%00", '_NUL'],
  ])
    it(`is ${name} for ${header}`, async () => {
      const folder = await scratchFolder();
      const reply = `HTTP/1.1 200 OK\r\nContent-Length: 0\r\nContent-Disposition: ${header}\r\n\r\n`;
      const { url } = await serveRaw((socket) => socket.once('data', () => socket.end(reply, 'latin1')));
      const saved = await download(createClient(via({})), `${url}/get.php`, folder);
      assert.equal(path.relative(folder, saved.path), name);
    });
});
