// Each source file is compiled on its own and kept, so a build compiles only what has changed since the last.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { rollup } from 'rollup';

const SOURCE = path.resolve('src');
const KEPT = path.resolve('.cache/compiled');
/** What a file compiles to depends on these, and on its own text. */
const SETTINGS = ['package-lock.json', 'tsconfig.json', 'scripts/build/compile.js'];

// `npm run typecheck` checks the types.
const UNCHECKED = {
  noCheck: true,
  // The plugin overrides `noResolve`. With a suffix that no file has, it follows no import.
  moduleSuffixes: ['.none'],
  isolatedModules: true,
  lib: ['ES5'],
  types: [],
  module: 'ESNext',
  moduleResolution: 'Bundler',
};

const digest = (...texts) => createHash('sha256').update(texts.join('\0')).digest('hex');

/** Maps each source file to the file that has, or will have, its JavaScript. */
function keptFiles() {
  const settings = digest(...SETTINGS.map((file) => readFileSync(file, 'utf8')));
  const sources = readdirSync(SOURCE, { recursive: true })
    .filter((name) => name.endsWith('.ts') && !name.endsWith('.d.ts'))
    .map((name) => path.join(SOURCE, name));
  return new Map(
    sources.map((file) => [file, path.join(KEPT, digest(settings, readFileSync(file, 'utf8')))]),
  );
}

async function compile(files, kept) {
  // An import would scan all of TypeScript for its exports, which doubles the time that it takes to load.
  const typescript = createRequire(import.meta.url)('@rollup/plugin-typescript');
  const keep = {
    name: 'keep',
    transform(code, file) {
      // A build that is interrupted must not leave half a file.
      const unfinished = path.join(KEPT, String(process.pid));
      writeFileSync(unfinished, code);
      renameSync(unfinished, kept.get(file));
      return '';
    },
  };
  const include = files.map((file) => path.relative(SOURCE, file).replaceAll(path.sep, '/'));
  const build = await rollup({
    input: files,
    plugins: [typescript({ include, noEmitOnError: true, compilerOptions: UNCHECKED }), keep],
  });
  await build.close();
}

/** Gives rollup the JavaScript of the files in src/. */
export function compiledSource() {
  let kept;
  return {
    name: 'compiled-source',
    async buildStart() {
      kept = keptFiles();
      mkdirSync(KEPT, { recursive: true });
      const current = new Set(kept.values());
      for (const file of readdirSync(KEPT).map((name) => path.join(KEPT, name)))
        if (!current.has(file)) rmSync(file);
      const changed = [...kept.keys()].filter((file) => !existsSync(kept.get(file)));
      if (changed.length > 0) await compile(changed, kept);
    },
    resolveId(id, importer) {
      if (!kept.has(importer) || !id.startsWith('.')) return null;
      const file = path.resolve(path.dirname(importer), id.replace(/\.js$/, '.ts'));
      return kept.has(file) ? file : null;
    },
    load(file) {
      if (!kept.has(file)) return null;
      this.addWatchFile(file);
      return readFileSync(kept.get(file), 'utf8');
    },
  };
}
