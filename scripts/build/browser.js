import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';

export const PROCESS_SHIM = path.resolve('src/platform/browser/process.ts');

const PLATFORM = path.resolve('src/platform');

// Parts of stream-browserify that nothing reaches. Its async iterator is replaced by ours.
const UNUSED = /(_stream_(transform|passthrough)|streams\/(pipeline|end-of-stream|async_iterator))(\.js)?$/;
const STUB = '\0unused-stream-module';

/** Picks the browser's side of the platform, and leaves out what the bundle cannot use. */
export function browserPlatform() {
  return {
    name: 'browser-platform',
    resolveId(id, importer) {
      if (id === STUB || id === 'util' || UNUSED.test(id)) return STUB;
      if (id === 'buffer' || id === 'safe-buffer') return path.join(PLATFORM, 'browser/buffer.ts');
      if (id.startsWith('./node/') && path.dirname(importer) === PLATFORM) {
        return path.join(PLATFORM, 'browser', path.basename(id, '.js') + '.ts');
      }
      return null;
    },
    load: (id) => (id === STUB ? 'export default {};' : null),
    writeBundle: () => writeFileSync('dist/THIRD-PARTY-LICENSES.txt', thirdPartyLicences()),
  };
}

const BUNDLED = [
  'stream-browserify',
  'readable-stream',
  'events',
  'string_decoder',
  'inherits',
  'util-deprecate',
];

export function licenceBanner() {
  return `/*! hyperquext, MIT. Holds ${BUNDLED.join(', ')}: see THIRD-PARTY-LICENSES.txt in the package's dist/. */`;
}

function thirdPartyLicences() {
  return BUNDLED.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`).join(
    '\n\n',
  );
}
