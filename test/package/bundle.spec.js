import { copyFileSync } from 'node:fs';
import { assert } from 'chai';
import { socksProxy } from '../support/proxies.js';
import { run } from '../support/scratch-project.js';
import { scratchFolder, serve } from '../support/servers.js';
import { installed } from './installed.js';

describe('a one-file esbuild bundle for Node', () => {
  let project;
  before(async () => {
    project = await installed('bundle-user', { esbuild: '0.28.2' });
    const program = `createClient({ jar: true, metaRefresh: true, proxy: process.argv[3] })(process.argv[2]).text().then(console.log);`;
    project.write('app.mjs', `import { createClient } from 'hyperquext/client'; ${program}`);
    project.write('app.cjs', `const { createClient } = require('hyperquext/client'); ${program}`);
  });

  it('holds only what is imported', async () => {
    async function bundleOf(name, entry) {
      project.write('part.mjs', `export { ${name} } from '${entry}';`);
      return project.bin(
        'esbuild',
        'part.mjs',
        '--bundle',
        '--minify',
        '--platform=node',
        '--format=esm',
        '--external:chardet',
        '--external:*/multi-byte.cjs',
      );
    }
    assert.isBelow((await bundleOf('lines', 'hyperquext/streams')).length, 20_000);
    assert.notMatch(await bundleOf('default', 'hyperquext'), /SOCKS|no_proxy|CookieJar/);
  });

  for (const [entry, format, file] of [
    ['app.mjs', 'esm', 'one.mjs'],
    ['app.mjs', 'cjs', 'one.cjs'],
    ['app.cjs', 'cjs', 'one.cjs'],
  ]) {
    it(`of ${entry} as ${format} uses cookies, SOCKS, meta refresh and the detector with nothing beside it`, async () => {
      const { port } = await serve((req, res) => {
        res.writeHead(200, { 'content-type': 'text/html', 'set-cookie': 'a=1' });
        res.end(
          Buffer.from(
            req.url === '/'
              ? '<meta http-equiv="refresh" content="0; url=/next">'
              : `${req.headers.cookie} d\xe9j\xe0 vu, f\xeate tr\xe8s`,
            'latin1',
          ),
        );
      });
      const folder = await scratchFolder();
      await project.bin(
        'esbuild',
        entry,
        '--bundle',
        '--platform=node',
        `--format=${format}`,
        `--outfile=${file}`,
      );
      copyFileSync(project.path(file), `${folder}/${file}`);
      const proxy = `socks5h://me:p%40ss@127.0.0.1:${(await socksProxy()).port}`;
      assert.equal(
        await run(process.execPath, [file, `http://target.test:${port}/`, proxy], { cwd: folder }),
        'a=1 déjà vu, fête très\n',
      );
    });
  }
});
