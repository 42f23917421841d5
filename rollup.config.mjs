import { rmSync } from 'node:fs';
import path from 'node:path';
import commonjs from '@rollup/plugin-commonjs';
import inject from '@rollup/plugin-inject';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import terser from '@rollup/plugin-terser';
import { browserPlatform, licenceBanner, PROCESS_SHIM } from './scripts/build/browser.js';
import { compiledSource } from './scripts/build/compile.js';
import { commonjsDeclarations, declarationFiles, optionalNodeTypes } from './scripts/build/declarations.js';
import { chunkOf, lazyPackages, MULTI_BYTE, NATIVE_PROMISE, socksAsModule } from './scripts/build/node.js';

const PORTABLE = {
  index: 'src/index.ts',
  decorquest: 'src/decorquest/index.ts',
  decorators: 'src/decorators/index.ts',
  client: 'src/client.ts',
  streams: 'src/streams/index.ts',
  fetch: 'src/fetch/index.ts',
};
const NODE_ONLY = {
  undici: 'src/undici.ts',
  download: 'src/download/index.ts',
  'reverse-proxy': 'src/server/reverse-proxy.ts',
  servertest: 'src/server/servertest.ts',
};

const isPackage = (id) => !id.startsWith('.') && !id.startsWith('src/') && !path.isAbsolute(id);

// A module is loaded only by the entries that use something in it.
const treeshake = { moduleSideEffects: (id) => id.includes('node_modules') };

function outputs(dir) {
  const shared = {
    dir,
    generatedCode: 'es2015',
    hoistTransitiveImports: false,
    minifyInternalExports: false,
  };
  return [
    { ...shared, format: 'es', chunkFileNames: 'shared/[name].js' },
    {
      ...shared,
      format: 'cjs',
      entryFileNames: '[name].cjs',
      chunkFileNames: 'shared/[name].cjs',
      exports: 'named',
      // Jest, unless told otherwise, has no import().
      dynamicImportInCjs: false,
      footer: ({ isEntry, name }) =>
        isEntry && name === 'index'
          ? 'module.exports = exports.default;\nmodule.exports.default = module.exports;'
          : '',
    },
  ];
}

/** The browser build without `import()`, which a service worker and rollup's `output.file` refuse. */
function unsplitBuild() {
  function manualChunks(id, { getModuleInfo }) {
    const { dynamicImporters, dynamicallyImportedIds } = getModuleInfo(id);
    return dynamicImporters.length || dynamicallyImportedIds.length ? 'with-cache' : undefined;
  }
  return {
    input: Object.keys(PORTABLE).map((name) => `dist/browser/${name}.js`),
    output: { ...outputs('dist/browser/unsplit')[0], manualChunks, onlyExplicitManualChunks: true },
  };
}

const commonjsImportMeta = {
  name: 'commonjs-import-meta',
  resolveImportMeta: (property, { format }) => (format === 'cjs' && property === 'url' ? '__filename' : null),
};

function scriptTagBundle(file, entries) {
  const source = entries.map((name) => `export * from './dist/browser/${name}.js';`).join('');
  return {
    input: 'bundle',
    plugins: [
      {
        name: 'bundle-entry',
        resolveId: (id) => (id === 'bundle' ? id : null),
        load: (id) =>
          id === 'bundle' ? `${source} export { default } from './dist/browser/index.js';` : null,
      },
    ],
    output: {
      file,
      format: 'es',
      inlineDynamicImports: true,
      plugins: [
        terser({
          ecma: 2022,
          compress: { passes: 3 },
          format: { comments: false, preamble: licenceBanner() },
        }),
      ],
    },
  };
}

const forNode = [
  {
    input: { ...PORTABLE, ...NODE_ONLY, ...MULTI_BYTE },
    external: isPackage,
    treeshake,
    plugins: [compiledSource(), inject({ Promise: NATIVE_PROMISE }), commonjsImportMeta, lazyPackages()],
    output: outputs('dist/node').map((output) => ({
      ...output,
      manualChunks: chunkOf,
      onlyExplicitManualChunks: true,
    })),
  },
  socksAsModule([nodeResolve({ preferBuiltins: true }), commonjs()]),
];

const forBrowsers = [
  {
    input: PORTABLE,
    treeshake,
    plugins: [
      browserPlatform(),
      nodeResolve({ browser: true, preferBuiltins: false }),
      commonjs({ requireReturnsDefault: 'auto' }),
      compiledSource(),
      inject({ process: PROCESS_SHIM, include: /node_modules/ }),
    ],
    output: outputs('dist/browser').map((output) => ({
      ...output,
      banner: ({ moduleIds }) => (moduleIds.some((id) => id.includes('node_modules')) ? licenceBanner() : ''),
    })),
  },
  unsplitBuild(),
  scriptTagBundle('dist/hyperquext.min.js', ['index']),
  scriptTagBundle('dist/hyperquext.full.min.js', Object.keys(PORTABLE)),
];

async function declarations() {
  const { input, plugin } = declarationFiles({ ...PORTABLE, ...NODE_ONLY });
  // It loads TypeScript, which a build for Node alone may not need.
  const { dts } = await import('rollup-plugin-dts');
  return {
    input,
    external: isPackage,
    treeshake: { moduleSideEffects: false },
    plugins: [plugin, dts(), optionalNodeTypes(), commonjsDeclarations()],
    output: {
      dir: 'dist/types',
      format: 'es',
      chunkFileNames: ({ name }) => `shared/${path.basename(name, '.d')}.d.ts`,
      minifyInternalExports: false,
      hoistTransitiveImports: false,
    },
  };
}

// `--environment ONLY:node` builds just what the Node specs need.
const onlyNode = process.env.ONLY === 'node';
rmSync(onlyNode ? 'dist/node' : 'dist', { recursive: true, force: true });

export default onlyNode ? forNode : [...forNode, ...forBrowsers, await declarations()];
