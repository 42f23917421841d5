import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { outcome, seeded, sleep, via } from '../support/portable.js';
import { READABLE } from '../support/odd-responses.js';
import { serveRaw } from '../support/servers.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 300);
const client = createClient(via({ retry: false }));

describe('a sloppy response', () => {
  it('gives the same at every split however it is mutated, and never spills into the next', async function () {
    this.timeout(RUNS * 200);
    const seeds = Object.values(READABLE);
    const junk = [
      '\r',
      '\n',
      '\r\n',
      ' ',
      '\t',
      ':',
      '\0',
      '\x01',
      '0',
      ',',
      ';',
      'Content-Length: 2\r\n',
      'HTTP/1.1 200 OK\r\n',
    ];
    let parts;
    const { url } = await serveRaw((socket) =>
      socket.setNoDelay().on('data', async (request) => {
        if (request.includes('/next'))
          return socket.end('HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 4\r\n\r\nnext');
        for (const part of parts)
          await new Promise((go) => socket.write(part, 'latin1', () => setTimeout(go, 1)));
        socket.end();
      }),
    );
    for (let seed = 0; seed < RUNS; seed++) {
      const random = seeded(seed);
      let text = seeds[random(seeds.length)];
      for (let count = random(3); count >= 0; count--) {
        const at = random(text.length);
        text = text.slice(0, at) + junk[random(junk.length)] + text.slice(at + random(3));
      }
      const results = [];
      for (const cuts of [[], [random(text.length), random(text.length)].sort((one, other) => one - other)]) {
        parts = [0, ...cuts].map((from, index) => text.slice(from, cuts[index]));
        const { error, res, text: body } = await outcome(client(url, { throwHttpErrors: false }));
        results.push(error ? 'refused' : [res.statusCode, res.rawHeaders, body]);
        await sleep(cuts.length * 3);
        assert.equal(await client(`${url}/next`).text(), 'next', `seed ${seed}`);
      }
      assert.deepEqual(results[1], results[0], `seed ${seed}: ${JSON.stringify(parts)}`);
    }
  });
});
