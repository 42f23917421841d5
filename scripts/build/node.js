// What lets a bundler put the packages that we load at first use into one file.
import { readFileSync } from 'node:fs';

const REQUIRED = ['chardet', 'content-disposition', 'robots-parser', 'tough-cookie'];
const IN_SOCKS = ['socks', 'smart-buffer', 'ip-address'];

/** The chunks that import these are in the same folder. */
export const nodePaths = (format) => ({
  'hyperquext-lazy-packages': './lazy-packages.cjs',
  ...(format === 'es' && { socks: './socks.js' }),
});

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
