import { readFileSync } from 'node:fs';
import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { reverseProxy } from 'hyperquext/reverse-proxy';
import { via } from '../support/portable.js';
import { serve } from '../support/servers.js';

const client = createClient(via({ retry: false }));

describe("createClient's own headers", () => {
  it('are User-Agent and Accept, unless told otherwise', async () => {
    const { url } = await serve(({ headers }, res) =>
      res.end(JSON.stringify([headers['user-agent'], headers.accept])),
    );
    const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
    assert.deepEqual(await client(url).json(), [`hyperquext/${version}`, '*/*']);
    assert.deepEqual(await client(url, { headers: { 'user-agent': 'mine', accept: undefined } }).json(), [
      'mine',
      null,
    ]);
    assert.deepEqual(await createClient(via({ headers: { 'USER-AGENT': undefined } }))(url).json(), [
      null,
      '*/*',
    ]);
    const front = await serve(reverseProxy(url, { request: client }).handler());
    assert.deepEqual(await hyperquext(front.url).json(), [null, null]);
  });
});
