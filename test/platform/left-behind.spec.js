// An exchange lets go of what it holds when it is over, whether or not anyone reads.
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { eventually, failure, MiB, sleep, transport, via } from '../support/portable.js';
import { printedBy } from '../support/child.js';
import { serve, serveRaw } from '../support/servers.js';

const OPEN_FILES = `import { readdirSync } from 'node:fs'; import { setTimeout as sleep } from 'node:timers/promises';
  const openFiles = () => readdirSync('/dev/fd').length;
  async function openBeyond(before) {
    for (let tries = 0; tries < 100 && openFiles() > before; tries++) await sleep(20);
    return Math.max(0, openFiles() - before);
  }`;

describe('a streamed upload', () => {
  it('that is refused leaves no socket, whether or not the answer is read', async () => {
    const { url } = await serve((req, res) => res.writeHead(401, { connection: 'close' }).end('no'));
    const printed = await printedBy(`${OPEN_FILES}
      import { Readable } from 'node:stream';
      const source = (count) => Readable.from(Array(count).fill(Buffer.alloc(16 * 1024)));
      await hyperquext('${url}', via()).text();
      const [before, statuses] = [openFiles(), new Set()];
      for (let round = 0; round < 200; round++) {
        const request = round % 2 ? hyperquext : createClient({ throwHttpErrors: false });
        const req = request.post('${url}', via({ body: source(1 + (round % 40)) }));
        statuses.add((await req.whenResponse()).statusCode);
        if (round % 3) await req.text();
      }
      console.log([...statuses].join(), await openBeyond(before));`);
    assert.equal(printed, '401 0');
  });

  it('is whole, or fails, after an early 200 whose head needs repair', async () => {
    let received = '';
    const { url } = await serveRaw((socket) => {
      socket.once('data', () => socket.write('HTTP/1.1 200 OK\nContent-Length: 2\n\nok'));
      socket.on('data', (chunk) => (received += chunk));
    });
    async function* slowly() {
      for (let count = 0; count < 5; count++) yield sleep(10).then(() => `part ${count}`);
    }
    const req = createClient(via()).post(url, { body: slowly() });
    if (transport === 'undici') return failure(req, 'EUNSUPPORTED');
    assert.equal(await req.text(), 'ok');
    await eventually(() => received.endsWith('part 4\r\n0\r\n\r\n'));
  });
});

describe('hosts that do not resolve', () => {
  it('leave nothing in the pool, however large `ca` is', async () => {
    const printed = await printedBy(`import { rootCertificates } from 'node:tls';
      const lookup = (name, options, answer) => answer(Object.assign(new Error('no such host'), { code: 'ENOTFOUND' }));
      const client = createClient(via({ ca: rootCertificates.join('\\n'), lookup, retry: false }));
      let agent;
      const fail = (name) => client('https://' + name + '.test').on('request', (sent) => (agent = sent.agent)).text().catch(() => {});
      const used = () => (gc(), process.memoryUsage().heapUsed);
      await fail('first');
      const before = used();
      for (let count = 0; count < 50; count++) await fail('host' + count);
      console.log(JSON.stringify([used() - before, Object.keys(agent?.sockets ?? {})]));`);
    const [grown, names] = JSON.parse(printed);
    assert.isBelow(grown, 2 * MiB);
    assert.isEmpty(names);
  });
});

describe('a 101 that nobody asked for', () => {
  for (const headers of ['Connection: upgrade\r\nUpgrade: x\r\n', '']) {
    it(`is an error that says so, and is sent once, ${headers ? 'with' : 'without'} an Upgrade header`, async () => {
      const server = await serveRaw((socket) =>
        socket.once('data', () => socket.write(`HTTP/1.1 101 Switching\r\n${headers}\r\n`)),
      );
      assert.match((await failure(createClient(via())(server.url), 'EUNSUPPORTED')).message, /101/);
      assert.equal(server.accepted, 1);
      await eventually(() => !server.sockets.size);
    });
  }
});
