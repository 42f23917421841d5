import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { freePort, startProgram } from '../../scripts/programs.js';
import { run } from '../support/scratch-project.js';
import { afterTest } from '../support/servers.js';
import { APP, EXPECTED, installed, serveLines } from './installed.js';

describe('the packed package on other runtimes', () => {
  let project;
  before(async () => {
    const runtimes = {
      bun: '1.5.0',
      deno: '2.9.6',
      workerd: '1.20261211.1',
      node: '24.9.0',
      esbuild: '0.28.2',
    };
    // Their install scripts put each one's binary in place.
    const allowScripts = Object.fromEntries(Object.keys(runtimes).map((name) => [name, true]));
    project = await installed('runtimes', runtimes, { type: 'module', allowScripts });
    project.write('app.js', APP);
    project.write(
      'main.js',
      "import { main } from './app.js'; console.log(await main(process.argv.at(-1)));",
    );
  });

  for (const [command, ...args] of [
    ['bun'],
    ['deno', 'run', '--allow-net=127.0.0.1', '--allow-env', '--allow-read'],
    ['node'],
  ]) {
    it(`streams on ${command}`, async () => {
      const options = {
        cwd: project.folder,
        timeout: 60_000,
        env: { ...process.env, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' },
      };
      assert.equal(
        await run(
          project.path(`node_modules/.bin/${command}`),
          [...args, 'main.js', (await serveLines()).url],
          options,
        ),
        `${EXPECTED}\n`,
      );
    });
  }

  it('streams on workerd', async () => {
    const [{ url }, port] = [await serveLines(), await freePort()];
    project.write(
      'worker.js',
      `import { main } from './app.js'; export default { fetch: async () => new Response(await main('${url}').catch((error) => error.stack)) };`,
    );
    await project.bin(
      'esbuild',
      'worker.js',
      '--bundle',
      '--format=esm',
      '--platform=neutral',
      '--conditions=workerd,worker',
      '--outfile=bundle.js',
    );
    project.write(
      'config.capnp',
      `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (
        services = [
          (name = "main", worker = (modules = [(name = "bundle.js", esModule = embed "bundle.js")], compatibilityDate = "2025-01-01")),
          (name = "internet", network = (allow = ["local"])),
        ],
        sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")],
      );`,
    );
    afterTest(
      (
        await startProgram(project.require('workerd').default, ['serve', 'config.capnp'], port, {
          cwd: project.folder,
        })
      ).stop,
    );
    assert.equal(await hyperquext(`http://127.0.0.1:${port}/`).text(), EXPECTED);
  });
});
