// How the Node build is cut into files, so that it loads quickly and a bundler can put it into one.
import { readFileSync } from 'node:fs';
import path from 'node:path';

export const NATIVE_PROMISE = path.resolve('src/platform/node/native-promise.ts');

/** The entry that is built only to be required, when a multi-byte encoding is first met. */
export const MULTI_BYTE = { 'shared/multi-byte': 'src/platform/node/multi-byte/index.ts' };

/** What each `lazy:` file gives for `name`. The two for text share one, as every program imports it. */
const LAZY = {
  encodings: "name === 'chardet' ? require('chardet') : require('./multi-byte.cjs')",
  'tough-cookie': "require('tough-cookie')",
};
const IN_SOCKS = ['socks', 'smart-buffer', 'ip-address'];

/**
 * Each file costs Node about a millisecond to import, so the main entry is in two. `basics` is what reading a
 * stream needs, so that a bundle of `lines` alone holds no transport. The first chunk that names a path gets it.
 */
const CHUNKS = {
  basics: [
    ...[
      'platform/error',
      'platform/bytes/',
      'platform/util/',
      'platform/node/text/',
      'platform/node/explain',
    ],
    ...['platform/node/host', 'platform/node/load', 'platform/node/native-promise', 'platform/node/streams'],
    ...['platform/transport/arrival', 'platform/transport/message', 'platform/transport/statuses'],
    ...[
      'platform/transport/userinfo',
      'platform/node/index',
      'core/call',
      'core/chunks',
      'core/errors',
      'core/time/',
    ],
    ...[
      'core/request/headers',
      'core/request/location',
      'core/response/collect',
      'core/response/content-type',
    ],
    ...['core/response/create', 'core/response/meta-charsets', 'core/response/text'],
  ],
  core: [
    ...[
      'core/',
      'original/',
      'platform/transport/',
      'platform/node/connect/',
      'platform/node/http1/',
      'platform/node/warn',
      'platform/node/request',
      'platform/node/http2/index',
      'platform/node/http2/waiting',
    ],
    ...[
      'decorators/attach-body',
      'decorators/diagnostics/',
      'decorators/redirects/',
      'decorators/proxy/login',
    ],
    ...['decorquest/attach-', 'decorquest/default-', 'decorquest/disable-'],
  ],
};

export function chunkOf(id) {
  const file = path.relative('src', id).replaceAll('\\', '/');
  return Object.keys(CHUNKS).find((chunk) => CHUNKS[chunk].some((start) => file.startsWith(start)));
}

/** Writes the file behind each `lazy:` import, so that a bundle holds only the packages of the features it uses. */
export function lazyPackages() {
  const fileOf = (name) => `shared/lazy-${name}.cjs`;
  return {
    name: 'lazy-packages',
    // The path depends on the folder of the chunk that imports it.
    renderChunk(code, { fileName }, { format }) {
      const folder = fileName.startsWith('shared/') ? '../' : './';
      const linked = code.replace(/'lazy:([\w-]+)'/g, (_, name) => `'${folder}${fileOf(name)}'`);
      return format === 'es'
        ? linked.replace("import('socks')", `import('${folder}shared/socks.js')`)
        : linked;
    },
    generateBundle(_options, bundle) {
      delete bundle['shared/multi-byte.js'];
      for (const [name, required] of Object.entries(LAZY)) {
        const source = `if (typeof module === 'object') module.exports = (name) => ${required};\n`;
        this.emitFile({ type: 'asset', fileName: fileOf(name), source });
      }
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
