import { readFileSync } from 'node:fs';
import { assert } from 'chai';
import { startNginx } from '../../scripts/nginx.js';
import { describeBothWays } from '../support/http2.js';
import { eventually } from '../support/portable.js';
import { afterTest } from '../support/servers.js';

const [REQUESTS, AT_ONCE] = [5000, 50];
const isPost = (number) => number % 2 === 1;

describeBothWays('nginx over HTTP/2', ({ client }) => {
  it('answers every request, and gets each POST once, across keepalive_requests and a reload', async () => {
    const nginx = await startNginx(
      ([port], tls, root) => `
        log_format brief '$request_method $uri $status';
        server {
          listen 127.0.0.1:${port} ssl http2; ${tls}
          keepalive_requests 20; access_log ${root}/access brief;
          location / { return 200 '$uri $pid'; }
        }`,
      { workers: true },
    );
    afterTest(nginx.stop);
    const workers = new Set();
    let next = 0;
    async function work() {
      for (let number; (number = next++) < REQUESTS;) {
        if (number === REQUESTS / 4) nginx.reload();
        const options = isPost(number) ? { method: 'POST', json: { number } } : {};
        const req = client(`https://127.0.0.1:${nginx.ports[0]}/${number}`, options);
        const [path, worker] = (await req.text()).split(' ');
        assert.deepEqual([path, req.res.httpVersion], [`/${number}`, '2.0']);
        workers.add(worker);
      }
    }
    await Promise.all(Array.from({ length: AT_ONCE }, work));
    assert.equal(workers.size, 2, 'the workers before and after the reload');

    const logged = () => readFileSync(`${nginx.root}/access`, 'utf8').match(/^POST .*/gm);
    const posts = [...Array(REQUESTS).keys()].filter(isPost).map((number) => `POST /${number} 200`);
    await eventually(() => logged().length >= posts.length);
    assert.deepEqual(logged().sort(), posts.sort());
  });
});
