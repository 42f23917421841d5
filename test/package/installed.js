import { createProject, tarball } from '../support/scratch-project.js';
import { serve } from '../support/servers.js';

export const PORTABLE = [
  'hyperquext',
  ...['decorquest', 'decorators', 'client', 'streams', 'fetch'].map((name) => `hyperquext/${name}`),
];
export const ENTRIES = [
  ...PORTABLE,
  ...['undici', 'download', 'reverse-proxy', 'servertest'].map((name) => `hyperquext/${name}`),
];

/** A project that has installed the packed tarball, and these packages. */
export async function installed(name, dependencies, manifest) {
  return createProject(name, {
    ...manifest,
    dependencies: { hyperquext: `file:${await tarball()}`, ...dependencies },
  });
}

/**
 * Echoes an upload. To a GET it sends one line, and the second only when `/more` is asked for, so
 * only a client that streams gets to the end.
 */
export function serveLines(others) {
  let waiting;
  return serve((req, res) => {
    if (req.url === '/more') return res.end(void waiting.end('two\n'));
    if (req.url === '/echo') return req.pipe(res);
    if (req.url !== '/lines') return others(req, res);
    waiting = res.writeHead(200, {
      'content-type': 'text/plain; charset=utf-8',
      'x-content-type-options': 'nosniff',
    });
    res.write('one\n');
  });
}

/** A module that talks to `serveLines`. Its `main` resolves to EXPECTED. */
export const APP = `
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { retry } from 'hyperquext/decorators';
import { request } from 'hyperquext/decorquest';
import { lines } from 'hyperquext/streams';

export async function main(origin) {
  const seen = [];
  for await (const line of lines(createClient()(origin + '/lines'))) {
    if (seen.push(line) === 1) await hyperquext(origin + '/more', { basequest: request }).bytes();
  }
  seen.push(await retry(hyperquext).post(origin + '/echo').end('é').text());
  return seen.join();
}
`;

export const EXPECTED = 'one,two,é';
