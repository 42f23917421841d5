import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { via } from '../support/portable.js';
import { serve } from '../support/servers.js';

describe('a streamed upload that is redirected before its end', () => {
  it('goes on when its next chunk comes just as the next hop starts', async () => {
    const { url } = await serve((req, res) =>
      req.url === '/new'
        ? req.pipe(res)
        : res.writeHead(307, { Location: '/new', 'Content-Length': 0 }).end(),
    );
    let hops = 0;
    let goOn;
    const hasMoved = new Promise((resolve) => (goOn = resolve));
    async function* body() {
      yield 'first, ';
      await hasMoved;
      yield 'second';
    }
    const req = createClient(via()).post(url, { body: body() });
    req.on('request', () => ++hops === 2 && goOn());
    assert.equal(await req.text(), 'first, second');
  });
});
