import { assert } from 'chai';
import hyperquext, { devcorators } from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { allowAddress, followRedirects } from 'hyperquext/decorators';
import * as plugins from '../support/plugins.js';
import { failure, via } from '../support/portable.js';
import { lookup, serve } from '../support/servers.js';

const { relaying, marking, delaying, swapping, gathering } = plugins;
const afresh = devcorators.intercept(({ uri }, next) => next(via({ uri, lookup })));

describe('allowAddress, wherever it is put', () => {
  const stacks = {
    'around a client': () => allowAddress(createClient()),
    'by use()': () => createClient().use(allowAddress),
    'around followRedirects': () => allowAddress(followRedirects(hyperquext)),
    'around a decorator that makes fresh options': () => allowAddress(afresh(followRedirects(hyperquext))),
    'around a client with such a decorator': () => allowAddress(createClient().use(afresh)),
  };
  for (const [name, plugin] of Object.entries({ relaying, marking, delaying, swapping, gathering }))
    stacks[`around a ${name} plugin of 0.2`] = () => allowAddress(plugin(followRedirects(hyperquext)));

  for (const [name, stack] of Object.entries(stacks)) {
    it(`refuses a redirect to a forbidden address: ${name}`, async () => {
      const forbidden = await serve((req, res) => res.end('secret'));
      const locations = { '/address': forbidden.url, '/name': `http://target.test:${forbidden.port}` };
      const { url } = await serve(
        (req, res) =>
          locations[req.url] ? res.writeHead(302, { location: locations[req.url] }).end() : res.end('ok'),
        { host: '127.0.0.2' },
      );
      const [request, options] = [
        stack(),
        via({ lookup, allowAddress: (address) => address === '127.0.0.2' }),
      ];
      assert.equal(await request(url, options).text(), 'ok');
      for (const path in locations) await failure(request(url + path, options), 'EADDRBLOCKED');
      assert.equal(forbidden.accepted, 0);
    });
  }
});
