import { cpSync, existsSync, readFileSync } from 'node:fs';
import { assert } from 'chai';
import { createProject, run, tarball } from '../support/scratch-project.js';
import { scratchFolder, serve } from '../support/servers.js';
import { ENTRIES, installed, PORTABLE } from './installed.js';

const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const NO_REQUIRE_OF_ESM = process.features.require_module ? ['--no-experimental-require-module'] : [];

async function assertStreams(project) {
  const { url } = await serve((req, res) => res.end('streamed'));
  const program = `hyperquext('${url}').pipe(process.stdout);`;
  project.write('stream.mjs', `import hyperquext from 'hyperquext'; ${program}`);
  project.write('stream.cjs', `const hyperquext = require('hyperquext'); ${program}`);
  for (const file of ['stream.mjs', 'stream.cjs'])
    assert.equal(await project.run(process.execPath, ...NO_REQUIRE_OF_ESM, file), 'streamed');
}

/** Uses each feature that loads a package of its own. */
const lazyFeatures = (url) => `
  const client = require('hyperquext/client').createClient({ jar: true, metaRefresh: true, cacheDir: 'cache', retry: false });
  await client('${url}').on('cacheError', (error) => { throw error; }).text();
  const { code } = await client('${url}', { proxy: '${url.replace('http', 'socks5')}', cache: false }).text().catch((error) => error);
  if (!/EPROXY|ECONNRESET/.test(code)) throw new Error(code);`;
const servePage = () => serve((req, res) => res.setHeader('content-type', 'text/html').end('<p>page'));

describe('the packed package in Node', () => {
  let project;
  before(async () => {
    const tools = { jest: '30.5.2', publint: '0.3.25', '@arethetypeswrong/cli': '0.18.5' };
    project = await installed('node-user', {
      ...tools,
      typescript: devDependencies.typescript,
      '@types/node': devDependencies['@types/node'],
      zod: devDependencies.zod,
    });
  });
  const evaluate = (program) =>
    project.run(process.execPath, ...NO_REQUIRE_OF_ESM, '-e', `(async () => { ${program} })()`);

  it('streams by import and by require', () => assertStreams(project));

  it('has the same names in every entry by import and by require', async () => {
    for (const entry of ENTRIES) {
      const required = JSON.parse(
        await evaluate(`console.log(JSON.stringify(Object.keys(require('${entry}'))))`),
      );
      const imported = Object.keys(await project.import(entry));
      assert.isNotEmpty(imported);
      assert.includeMembers(required, imported, entry);
    }
  });

  it('loads no other package until its feature is used', async () => {
    const loaded =
      "console.log(Object.keys(require.cache).filter((file) => !file.includes('/hyperquext/dist/')).join());";
    assert.equal(
      await evaluate(`${ENTRIES.map((entry) => `require('${entry}');`).join('')} ${loaded}`),
      '\n',
    );
    const used = await evaluate(lazyFeatures((await servePage()).url) + loaded);
    for (const name of ['tough-cookie', 'htmlparser2', 'socks']) assert.include(used, `/${name}/`);
  });

  it('says what to install for undici', async () => {
    assert.isFalse(existsSync(project.path('node_modules/undici')));
    assert.throws(() => project.require('hyperquext/undici').undiciRequest(), 'npm install undici');
  });

  it('knows the errors of its other build', async () => {
    const error = await project
      .require('hyperquext')('nowhere')
      .text()
      .catch((thrown) => thrown);
    assert.instanceOf(error, (await project.import('hyperquext')).HyperquextError);
  });

  it('works under a default Jest', async () => {
    const { url } = await servePage();
    project.write(
      'use.test.js',
      `test('every entry', async () => { ${ENTRIES.map((entry) => `require('${entry}');`).join('')} ${lazyFeatures(url)}
      expect(await require('hyperquext').post('${url}', { json: { a: [1] } }).text()).toBe('<p>page'); });`,
    );
    await project.bin('jest', 'use.test.js');
  });

  it('is clean by publint and arethetypeswrong', async () => {
    await project.bin('publint', 'run', await tarball(), '--strict');
    await project.bin(
      'attw',
      await tarball(),
      '--exclude-entrypoints',
      'dist/hyperquext.min.js',
      'dist/hyperquext.full.min.js',
    );
  });

  describe('has types', () => {
    const typeCheck = (folder, files, compilerOptions) => {
      for (const file of files)
        cpSync(`test/package/types/${file.replace(/\.[cm]ts$/, '.ts')}`, folder.path(file));
      folder.write('tsconfig.json', {
        files,
        compilerOptions: {
          strict: true,
          exactOptionalPropertyTypes: true,
          noEmit: true,
          target: 'es2022',
          skipLibCheck: false,
          ...compilerOptions,
        },
      });
      return folder.run(project.path('node_modules/.bin/tsc'));
    };
    const resolutions = {
      nodenext: { module: 'nodenext' },
      bundler: { module: 'preserve', moduleResolution: 'bundler' },
    };
    let browserProject;
    before(async () => (browserProject = await installed('browser-types')));

    for (const [name, resolution] of Object.entries(resolutions)) {
      const endings = (base) => (name === 'nodenext' ? [`${base}.mts`, `${base}.cts`] : [`${base}.mts`]);

      it(`under ${name}, in a Node project without the DOM library`, () =>
        typeCheck(project, [...endings('portable'), ...endings('node')], {
          ...resolution,
          lib: ['es2022'],
          types: ['node'],
        }));

      it(`under ${name}, in a browser project without Node's types`, () => {
        assert.isFalse(existsSync(browserProject.path('node_modules/@types/node')));
        return typeCheck(browserProject, endings('portable'), {
          ...resolution,
          lib: ['es2022', 'dom'],
          types: [],
        });
      });
    }

    it('without `any`', () => {
      assert.notMatch(readFileSync('api/hyperquext.d.ts', 'utf8'), /\bany\b/);
    });
  });

  it('can be required with the browser condition, as jsdom and browserify do', async () => {
    const { url } = await serve((req, res) => res.end(req.headers['sec-fetch-mode']));
    const program = `${PORTABLE.map((entry) => `require('${entry}');`).join('')} require('hyperquext')('${url}').pipe(process.stdout);`;
    assert.equal(await project.run(process.execPath, '--conditions=browser', '-e', program), 'cors');
  });
});

describe('a git URL', () => {
  it('installs, builds itself and streams', async () => {
    // A repository of the files as they are now, committed or not.
    const repository = await scratchFolder();
    const files = (await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'])).split(
      '\0',
    );
    for (const file of files.filter((name) => existsSync(name))) cpSync(file, `${repository}/${file}`);
    const identity = ['-c', 'user.name=test', '-c', 'user.email=test@localhost'];
    for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Test']])
      await run('git', args, { cwd: repository });
    await assertStreams(
      await createProject('git-user', { dependencies: { hyperquext: `git+file://${repository}` } }),
    );
  });
});
