import { once } from 'node:events';
import { assert } from 'chai';
import { certificates } from '../../support/certificates.js';
import { printedBy } from '../../support/child.js';
import { stopClock } from '../../support/clock.js';
import {
  ACK,
  describeBothWays,
  itBothWaysAtOnce,
  PING,
  reply,
  serveFrames,
  serveHttp2,
} from '../../support/http2.js';
import { AN_HOUR, longTimers } from '../../support/long-timers.js';
import { eventually, failure, socketsSettle } from '../../support/portable.js';
import { httpProxy, socksProxy } from '../../support/proxies.js';
import { closedPort, lookup, serveRaw } from '../../support/servers.js';

const serveOk = (options) => serveHttp2((stream) => reply(stream), options);
const times = (count, make) => Array.from({ length: count }, make);

describeBothWays('an HTTP/2 connection', ({ bare, client, source }) => {
  it('is made once for 60 first calls, of any method', async () => {
    const server = await serveOk();
    const calls = times(60, (_, index) => bare(server.url, index % 2 ? { method: 'POST', body: 'x' } : {}));
    assert.equal((await Promise.all(calls.map((req) => req.text()))).join(''), 'ok'.repeat(60));
    assert.equal(server.accepted, 1);
  });

  it('takes thousands of first calls', async () => {
    const server = await serveFrames((peer, id) => peer.reply(id, '.'));
    assert.lengthOf((await Promise.all(times(2000, () => bare(server.url).text()))).join(''), 2000);
    assert.equal(server.accepted, 1);
  });

  it('is still made for the others when the first caller aborts', async () => {
    const server = await serveOk();
    const [first, ...others] = times(5, () => bare(server.url));
    server.on('connection', () => first.abort());
    for (const req of others) assert.equal(await req.text(), 'ok');
    assert.equal(server.accepted, 1);
  });

  it('is given up when nobody waits for its handshake', async () => {
    const server = await serveRaw((socket) => socket.resume());
    const url = `https://127.0.0.1:${server.port}`;
    const patient = bare(url);
    await once(server, 'connection');
    assert.equal((await failure(bare(url, { timeout: { connect: 20 } }), 'ETIMEDOUT')).phase, 'connect');
    assert.deepEqual([server.accepted, server.sockets.size], [1, 1]);
    patient.abort();
    await eventually(() => server.sockets.size === 0);
  });

  it('fails each caller with an error of its own if it cannot be made', async () => {
    const url = `https://127.0.0.1:${await closedPort()}`;
    const errors = await Promise.all(['/a', '/b'].map((path) => failure(bare(url + path), 'ECONNREFUSED')));
    assert.match(errors.map(({ message }) => message).join('\n'), /\/a.*\n.*\/b/);
  });

  it('is not shared across TLS options, or with keepAlive: false', async () => {
    const server = await serveOk();
    await bare(server.url).text();
    await failure(bare(server.url, { ca: undefined }), 'DEPTH_ZERO_SELF_SIGNED_CERT');
    const checkServerIdentity = () => Object.assign(new Error('not pinned'), { code: 'EPIN' });
    await failure(bare(server.url, { checkServerIdentity }), 'EPIN');
    await Promise.all(times(3, () => bare(server.url, { keepAlive: false }).text()));
    assert.equal(server.accepted, 6);
    await eventually(() => server.sockets.size === 1);
  });

  it('shows a client certificate', async () => {
    const { client: identity } = certificates();
    const { url } = await serveOk({ requestCert: true, ca: identity.cert });
    assert.equal(await bare(url, identity).text(), 'ok');
    await failure(bare(url));
  });

  it("is joined by another at the server's limit of streams", async () => {
    const held = [];
    const server = await serveHttp2((stream) => held.push(stream), { settings: { maxConcurrentStreams: 4 } });
    for (let round = 0; round < 2; round++) {
      const texts = times(10, () => bare(server.url).text());
      await eventually(() => held.length === 10);
      for (const stream of held.splice(0)) reply(stream);
      await Promise.all(texts);
      assert.equal(server.accepted, 3);
    }
  });

  it('holds the process open only while it is in use', async () => {
    const { url } = await serveHttp2((stream) => setTimeout(reply, 50, stream));
    const program = `const options = { ...${source}, ca: ${JSON.stringify(certificates().server.cert)} };
      for (const count of [1, 2]) console.log(await hyperquext('${url}', options).text());`;
    assert.equal(await printedBy(program), 'ok\nok');
  });

  it('has streams that let go of their requests when they close', async () => {
    const { url } = await serveOk();
    const program = `const options = { ...${source}, ca: ${JSON.stringify(certificates().server.cert)} };
      const streams = [];
      const { createHook } = await import('node:async_hooks');
      const hook = createHook({ init: (id, type, trigger, handle) => type === 'HTTP2STREAM' && streams.push(handle) }).enable();
      let call;
      await hyperquext('${url}', options).on('request', (sent) => (call = new WeakRef(sent))).text();
      hook.disable();
      await hyperquext('${url}', options).text();
      gc();
      console.log(streams.length, typeof call.deref());`;
    assert.equal(await printedBy(program), '1 undefined');
  });

  it('is closed after 30 s of idleness, but not of use', async () => {
    const pass = stopClock();
    const [idle, busy, other] = [
      await serveOk(),
      await serveHttp2((stream) => stream.respond()),
      await serveOk(),
    ];
    const download = bare(busy.url);
    await download.whenResponse();
    for (const rest of [29_000, 29_000, 30_000]) {
      await bare(idle.url).text();
      assert.equal(idle.accepted, 1);
      pass(rest);
    }
    // Any request does the work of a timer that is overdue.
    await bare(other.url).text();
    await eventually(() => idle.sockets.size === 0);
    assert.equal(busy.sockets.size, 1);
    download.abort();
  });

  it('takes no request after a timeout until it has answered a ping', async () => {
    const passAnHour = longTimers();
    const server = await serveFrames((peer, id) => {
      peer.answersPings = false;
      if (peer === server.peers[0] && id === 1) passAnHour();
      else peer.reply(id, String(server.peers.indexOf(peer)));
    });
    await failure(bare(server.url, { timeout: { response: AN_HOUR } }), 'ETIMEDOUT');
    assert.equal(await bare(server.url).text(), '1');
    const [first] = server.peers;
    await eventually(() => first.received(PING).length);
    await first.send(PING, ACK, 0, first.received(PING)[0].payload).ping();
    assert.equal(await bare(server.url).text(), '0');
  });

  it('is found by lookup, and has its steps timed once', async () => {
    const server = await serveOk();
    const steps = async () => {
      const req = bare(`https://target.test:${server.port}`, { lookup });
      await req.text();
      return req.res.timings;
    };
    assert.hasAllKeys(await steps(), ['dns', 'connect', 'tls', 'firstByte', 'total']);
    assert.hasAllKeys(await steps(), ['firstByte', 'total']);
    assert.equal(server.sessions[0].socket.servername, 'target.test');
  });

  it('is no way past allowAddress', async () => {
    const server = await serveOk();
    for (const url of [server.url, `https://target.test:${server.port}`]) {
      await client(url, { lookup }).text();
      await client(url, { lookup, allowAddress: () => true }).text();
      const { accepted } = server;
      await failure(client(url, { lookup, allowAddress: 'public' }), 'EADDRBLOCKED');
      assert.equal(server.accepted, accepted);
    }
  });

  for (const [name, start, address] of [
    ['CONNECT', httpProxy, ({ url }) => url],
    ['CONNECT over TLS', () => httpProxy({ secure: true }), ({ url }) => url],
    ['SOCKS', socksProxy, ({ port }) => `socks5h://me:p%40ss@127.0.0.1:${port}`],
  ]) {
    it(`goes through one ${name} tunnel, which a direct call does not share`, async () => {
      const [server, proxy] = [await serveOk(), await start()];
      const url = `https://localhost:${server.port}`;
      const calls = times(5, () => client(url, { lookup, proxy: address(proxy) }));
      for (const req of calls) assert.deepEqual([await req.text(), req.res.httpVersion], ['ok', '2.0']);
      await client(url, { lookup }).text();
      assert.deepEqual([proxy.seen.length, server.accepted], [1, 2]);
    });
  }
});

describe('an HTTP/2 connection that we close', () => {
  // A reset could make the server drop the end of an upload that it had answered early.
  itBothWaysAtOnce(
    'is not reset while the server still writes, but does not wait for ever',
    async ({ bare }) => {
      const { url, peers } = await serveFrames((peer, id) => (peer.reply(id).socket.allowHalfOpen = true));
      await bare(url, { keepAlive: false }).text();
      const [peer] = peers;
      const isResetByWriting = () => peer.send(PING, ACK, 0, Buffer.alloc(8)).socket.destroyed;
      await eventually(() => peer.socket.readableEnded);
      for (let write = 0; write < 3; write++) {
        await socketsSettle();
        assert.isFalse(isResetByWriting());
      }
      await eventually(isResetByWriting);
    },
  );
});

describe('node:http2', () => {
  it('is not loaded without the option', async () => {
    const { url } = await serveOk();
    // Node's own list of modules does not tell, since newer Nodes load it along with node:http.
    const program = `import { readFileSync } from 'node:fs'; import { Session } from 'node:inspector';
      const [inspector, scripts] = [new Session(), []];
      inspector.connect();
      inspector.on('Debugger.scriptParsed', ({ params }) => scripts.push(params.url)).post('Debugger.enable');
      const isLoaded = () =>
        scripts.some((url) => url.includes('/dist/') && readFileSync(new URL(url), 'utf8').includes("'node:http2'"));
      const options = { ca: ${JSON.stringify(certificates().server.cert)}, retry: false };
      for (const http2 of [undefined, true]) {
        await createClient(options)('${url}', { http2 }).text().catch(() => {});
        console.log(isLoaded());
      }`;
    assert.equal(await printedBy(program), 'false\ntrue');
  });
});
