import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { failure, outcome, script, sleep, via } from '../../support/portable.js';
import { httpProxy, socksProxy } from '../../support/proxies.js';
import { closedPort, serve, serveRaw } from '../../support/servers.js';

const ok = (req, res) => res.end('ok');

describe('a list of proxies', () => {
  it('is taken in turn, and the response says which was used', async () => {
    const [{ url }, proxies] = [
      await serve(ok),
      [await httpProxy(), await httpProxy()].map((proxy) => proxy.url),
    ];
    const client = createClient(via({ proxy: proxies.map((proxy) => proxy.replace('//', '//me:s3cret@')) }));
    for (let turn = 0; turn < 4; turn++)
      assert.equal((await outcome(client(url))).res.proxy, proxies[turn % 2]);
  });

  it('rests one that fails for a growing time, and never goes direct', async () => {
    const [target, good, refusing] = [await serve(ok), await httpProxy(), await httpProxy({ refuse: 407 })];
    const dead = `127.0.0.1:${await closedPort()}`;
    const client = createClient(via({ proxy: [dead, refusing.url, good.url], retry: false }));
    for (const [pause, tries] of [
      [0, 1],
      [0, 1],
      [1100, 2],
      [1100, 2],
    ]) {
      await sleep(pause);
      for (let count = 0; count < 3; count++) await client.post(target.url, { body: 'x' }).text();
      assert.lengthOf(refusing.seen, tries);
    }
    const before = target.accepted;
    for (const proxy of [[dead, refusing.url], []]) await failure(client(target.url, { proxy }), 'EPROXY');
    assert.equal(target.accepted, before);
  });

  it('lets a login be renewed at a 401 that came by the next proxy', async () => {
    const [{ url }, good] = [await script({ status: 401 }, {}), await httpProxy()];
    const refusing = await httpProxy({ refuse: 407 });
    let tokens = 0;
    const proxy = [refusing.url, good.url];
    await createClient(via({ proxy, throttle: { concurrency: 1 }, bearer: () => `t${++tokens}` }))(
      url,
    ).text();
    assert.deepEqual(
      good.seen.map(({ headers }) => headers.authorization),
      ['Bearer t1', 'Bearer t2'],
    );
  });

  it('is not used up by a target that is down', async () => {
    const [{ url }, proxy] = [await serve(ok), await socksProxy()];
    const client = createClient(via({ proxy: [`socks5://me:p%40ss@127.0.0.1:${proxy.port}`], retry: false }));
    await failure(client((await serveRaw((socket) => socket.resume().end())).url));
    assert.equal(await client(url).text(), 'ok');
  });

  it('can be a function, which is asked for each attempt', async () => {
    const [{ url }, proxy, asked] = [await script({ status: 503 }, {}), await httpProxy(), []];
    await createClient(via({ retryDelay: 0 }))(url, {
      session: 7,
      proxy: async ({ session }) => asked.push(session) && proxy.url,
    }).text();
    assert.deepEqual([asked, proxy.seen.length], [[7, 7], 2]);
    await failure(createClient(via())(url, { proxy() {} }), 'EINVAL');
  });
});
