import { readFileSync } from 'node:fs';
import path from 'node:path';
import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { freePort, startProgram } from '../../scripts/programs.js';
import { createProject } from '../support/scratch-project.js';
import { afterTest } from '../support/servers.js';

/** What fetch sends for its `cache` modes. */
const CACHE_MODES = { 'no-cache': 'max-age=0', reload: 'no-cache', 'no-store': 'no-store' };

function fetchThrough(client) {
  return async (url, { method, headers = [], body, cache, redirect } = {}) => {
    const all = cache in CACHE_MODES ? [...headers, ['cache-control', CACHE_MODES[cache]]] : headers;
    const req = client(url, {
      method,
      body,
      headers: all.map((pair) => pair.map(String)),
      followRedirects: redirect !== 'manual',
    });
    const bytes = await req.bytes();
    const received = Object.entries(req.res.headers).map(([name, value]) => [
      name,
      [value].flat().join(', '),
    ]);
    return { status: req.res.statusCode, headers: new Headers(received), text: async () => bytes.toString() };
  };
}

describe('http-cache-tests', () => {
  it('passes 130 required and 60 optimal tests, and misses only those that docs/cache.md lists', async () => {
    const project = await createProject('cache-suite', { dependencies: { 'http-cache-tests': '0.4.5' } });
    const port = await freePort();
    const env = {
      ...process.env,
      npm_config_protocol: 'http',
      npm_config_port: port,
      npm_config_pidfile: project.path('pid'),
    };
    const args = [
      '-r',
      path.resolve('test/support/loopback-only.cjs'),
      project.path('node_modules/http-cache-tests/server/server.mjs'),
    ];
    afterTest((await startProgram(process.execPath, args, port, { env })).stop);

    const { runTests, getResults } = await project.import('http-cache-tests/client/runner.mjs');
    const suites = (await project.import('http-cache-tests/tests/index.mjs')).default;
    const client = createClient({
      cache: 'memory',
      retry: false,
      throwHttpErrors: false,
      decompress: false,
      keepAlive: false,
    });
    await runTests(suites, fetchThrough(client), true, `http://127.0.0.1:${port}`);

    const results = getResults();
    const tests = suites.flatMap((suite) => suite.tests).filter(({ id }) => id in results);
    const passes = (id) =>
      results[id] === true && (tests.find((test) => test.id === id).depends_on ?? []).every(passes);
    const missed = [];
    for (const [kind, total, least] of [
      ['required', 147, 130],
      ['optimal', 68, 60],
    ]) {
      const ids = tests.filter((test) => (test.kind ?? 'required') === kind).map(({ id }) => id);
      const failed = ids.filter((id) => !passes(id));
      missed.push(...failed);
      console.log(`\n  ${kind}: ${ids.length - failed.length} of ${ids.length}`);
      assert.lengthOf(ids, total);
      assert.isAtLeast(total - failed.length, least, failed.map((id) => `${id}: ${results[id]}`).join('\n'));
    }
    const listed = readFileSync('docs/cache.md', 'utf8')
      .split('## Conformance')[1]
      .match(/`[^`]+`/g);
    assert.sameMembers(
      missed,
      tests.map(({ id }) => id).filter((id) => listed.includes(`\`${id}\``)),
      missed.map((id) => `${id}: ${results[id]}`).join('\n'),
    );
  });
});
