// How the Node build is cut into files, so that it loads quickly and a bundler can put it into one.
import { readFileSync } from 'node:fs';
import path from 'node:path';

export const NATIVE_PROMISE = path.resolve('src/platform/node/native-promise.ts');

const REQUIRED = ['chardet', 'content-disposition', 'robots-parser', 'tough-cookie'];
const IN_SOCKS = ['socks', 'smart-buffer', 'ip-address'];

/** The chunks that import these are in the same folder. */
export const nodePaths = (format) => ({
  'hyperquext-lazy-packages': './lazy-packages.cjs',
  ...(format === 'es' && { socks: './socks.js' }),
});

/** Each file costs Node a millisecond to import, so all that the main entry needs goes into one. */
export function oneChunkFor(entry) {
  let needed;
  return (id, { getModuleInfo }) => {
    if (!needed) {
      needed = new Set(getModuleInfo(path.resolve(entry)).importedIds);
      for (const module of needed)
        for (const imported of getModuleInfo(module).importedIds) needed.add(imported);
    }
    return needed.has(id) ? 'core' : undefined;
  };
}

export function lazyPackages() {
  const loaders = REQUIRED.map((name) => `  '${name}': () => require('${name}'),\n`).join('');
  const source = `if (typeof module === 'object') module.exports = {\n${loaders}};\n`;
  return {
    name: 'lazy-packages',
    generateBundle() {
      this.emitFile({ type: 'asset', fileName: 'shared/lazy-packages.cjs', source });
    },
  };
}

/** socks as an ES module. Its own `require` of Node's modules fails in an ES bundle. */
export function socksAsModule(plugins) {
  const licences = IN_SOCKS.map((name) => `${name}\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`);
  const entry = {
    name: 'socks-entry',
    resolveId: (id) => (id === 'socks-entry' ? id : null),
    load: (id) =>
      id === 'socks-entry' ? "import socks from 'socks'; export const { SocksClient } = socks;" : null,
  };
  return {
    input: 'socks-entry',
    plugins: [entry, ...plugins],
    output: { file: 'dist/node/shared/socks.js', format: 'es', banner: `/*!\n${licences.join('\n')}*/` },
  };
}
