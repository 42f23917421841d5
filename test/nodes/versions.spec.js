// The Node specs on other Nodes and other undicis. The newest are not pinned, so that a change shows here first.
import { cpSync, readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { assert } from 'chai';
import { installed } from '../package/installed.js';
import { attempt, createProject, run } from '../support/scratch-project.js';
import { serve } from '../support/servers.js';

const ON_HTTP = ['test/run.js'];
const ON_UNDICI = [...ON_HTTP, '--undici'];
// `npm test` and the newest Node run every spec on undici, one on each of its major versions.
const PORTABLE_ON_UNDICI = [...ON_UNDICI, '.portable.'];
const ON_HTTP2 = [...ON_HTTP, '--http2'];

/** A copy of the checkout, with the project's undici in place of ours. */
function checkoutWithUndiciOf(project) {
  const folder = project.path('checkout');
  for (const name of ['dist', 'src', 'test', 'scripts', 'package.json', '.mocharc.json', 'LICENSE'])
    cpSync(name, path.join(folder, name), { recursive: true });
  cpSync(project.path('node_modules/undici'), `${folder}/node_modules/undici`, { recursive: true });
  for (const name of readdirSync('node_modules'))
    if (name !== 'undici') symlinkSync(path.resolve('node_modules', name), `${folder}/node_modules/${name}`);
  return folder;
}

describe('the specs', () => {
  const pairs = [
    // `npm test` has run them on this one.
    ...(process.versions.node.startsWith('20.') ? [] : [['20', '7']]),
    ['22', '8'],
    ['24', '7'],
    ['latest', 'latest'],
  ];
  const projects = {};

  // The installs run side by side. One that fails fails its own test.
  before(async () => {
    for (const [version, undici] of pairs)
      projects[version] = createProject(`node-${version}`, {
        dependencies: { node: version, undici },
        allowScripts: { node: true },
      });
    await Promise.allSettled(Object.values(projects));
  });

  for (const [version, undici] of pairs) {
    it(`pass on Node ${version}, on node:http and on undici ${undici}; and so does the tour`, async () => {
      const project = await projects[version];
      const node = project.path('node_modules/.bin/node');
      const cwd = checkoutWithUndiciOf(project);
      const runs = version === 'latest' ? [ON_HTTP, ON_UNDICI, ON_HTTP2] : [ON_HTTP, PORTABLE_ON_UNDICI];
      const reports = [];
      for (const args of runs) reports.push(await run(node, args, { cwd }));
      const passing = reports.map((report) => /(\d{3,}) passing/.exec(report)[1]);
      console.log(`\n  Node ${(await run(node, ['-v'])).trim()}: ${passing.join(' and ')} passing`);
      assert.match(
        await run(node, ['examples/tour.js']),
        /received (32 MiB, sha256 \w+).*the server got \1.*you found it/s,
      );
    });
  }
});

describe("a project's own undici", () => {
  for (const [version, expected] of [
    ['6.21.0', /needs undici 7 or later/],
    ['7.0.0', /^caf\xe9\n$/],
    ['7.28.0', /^caf\xe9\n.*can kill the process.*npm install undici@\^7\.30\.4/s],
  ]) {
    it(`does not stop the install at ${version}, and works or says what to do`, async () => {
      const project = await installed(`undici-${version}`, { undici: version });
      const { url } = await serve((req, res) => res.setHeader('x-name', 'caf\xe9').end());
      const program = `require('hyperquext')('${url}', { basequest: require('hyperquext/undici').undiciRequest() }, (error, res) => console.log(res.resume().headers['x-name']))`;
      const { stdout, stderr } = await attempt(process.execPath, ['-e', program], { cwd: project.folder });
      assert.match(stdout + stderr, expected);
    });
  }
});
