import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';

export const PROCESS_SHIM = path.resolve('src/platform/browser/process.ts');

const PLATFORM = path.resolve('src/platform');

// Parts of stream-browserify that nothing reaches. Its async iterator is replaced by ours.
const UNUSED = /(_stream_(transform|passthrough)|streams\/(pipeline|end-of-stream|async_iterator))(\.js)?$/;
const STUB = '\0unused-stream-module';

const AS_IT_IS = '\0no-deprecation-notice';
const SMALLER_PARTS = {
  buffer_list: 'chunk-list.ts',
  errors: 'errors.ts',
  events: 'events.ts',
  inherits: 'inherits.ts',
  string_decoder: 'string-decoder.ts',
};

/** The debug log and the deprecation notice are never shown, and every browser has Uint8Array. */
function withoutDeadCode(code) {
  return code
    .replace(/^ *debug\(.*\);$/gm, '')
    .replace(/, '_writableState\.buffer is deprecated.*'DEP0003'/, '')
    .replace(/^var OurUint8Array = .*/m, 'var OurUint8Array = Uint8Array;');
}

/** Picks the browser's side of the platform, and leaves out what the bundle cannot use. */
export function browserPlatform() {
  return {
    name: 'browser-platform',
    resolveId(id, importer) {
      if (id === STUB || id === 'util' || UNUSED.test(id)) return STUB;
      if (id === 'util-deprecate' || id === AS_IT_IS) return AS_IT_IS;
      if (id.startsWith('node:')) this.error(`${importer} imports ${id}: reach it through a node.ts`);
      const part = SMALLER_PARTS[path.basename(id)];
      if (part) return path.join(PLATFORM, 'browser/stream-parts', part);
      if (id === 'buffer' || id === 'safe-buffer') return path.join(PLATFORM, 'browser/buffer.ts');
      if (id.startsWith('./node/') && path.dirname(importer) === PLATFORM) {
        return path.join(PLATFORM, 'browser', path.basename(id, '.js') + '.ts');
      }
      // A feature's Node half has its browser half beside it.
      if (/^\..*\/node\.js$/.test(id) && !importer.includes('node_modules')) {
        return path.resolve(path.dirname(importer), id.replace(/node\.js$/, 'browser.ts'));
      }
      return null;
    },
    load: (id) =>
      ({ [STUB]: 'export default {};', [AS_IT_IS]: 'export default (method) => method;' })[id] ?? null,
    transform(code, id) {
      if (/_stream_(readable|writable)\.js$/.test(id)) return withoutDeadCode(code);
      // No stream of ours descends from the old `Stream`, whose `pipe` ends this file.
      return /stream-browserify.index\.js$/.test(id)
        ? code.replace(/^Stream\.prototype\.pipe = .*/ms, '')
        : null;
    },
    writeBundle: () => writeFileSync('dist/THIRD-PARTY-LICENSES.txt', thirdPartyLicences()),
  };
}

const BUNDLED = ['stream-browserify', 'readable-stream'];

const licenceOf = (name) => readFileSync(`node_modules/${name}/LICENSE`, 'utf8');

/** A file that is served on its own has to carry the notices itself. */
export function licenceBanner() {
  const holders = new Set(BUNDLED.flatMap((name) => licenceOf(name).match(/^Copyright .*/gm)));
  const terms = (name) => /^Permission.*SOFTWARE\./ms.exec(licenceOf(name))[0].replace(/\s+/g, ' ');
  return `/*! hyperquext (MIT) holds ${BUNDLED.join(', ')}.\n${[...holders].join('\n')}\n${terms('stream-browserify')} */`;
}

function thirdPartyLicences() {
  return BUNDLED.map((name) => `${name}\n\n${licenceOf(name)}`).join('\n\n');
}
