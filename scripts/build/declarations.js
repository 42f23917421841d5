import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';

const UNBUNDLED = '.cache/declarations';

/**
 * Starts tsc, which writes the declarations while the other builds run. Gives the files of these entries, and a
 * plugin that waits for them. From the source, rollup-plugin-dts would compile again for each folder of entries.
 */
export function declarationFiles(entries) {
  rmSync(UNBUNDLED, { recursive: true, force: true });
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const options = ['--declaration', '--emitDeclarationOnly', '--noCheck', '--outDir', UNBUNDLED];
  const exit = once(spawn(process.execPath, [tsc, ...options], { stdio: ['ignore', 2, 2] }), 'exit');
  const fileOf = (source) => source.replace(/^src(.*)\.ts$/, `${UNBUNDLED}$1.d.ts`);
  return {
    input: Object.fromEntries(Object.entries(entries).map(([name, source]) => [name, fileOf(source)])),
    plugin: {
      name: 'declaration-files',
      async options() {
        const [code] = await exit;
        if (code !== 0) throw new Error('tsc could not write the declarations');
      },
    },
  };
}

/** Lets the declarations compile in a project without @types/node. See platform/transport/stream-types.ts. */
export function optionalNodeTypes() {
  return {
    name: 'optional-node-types',
    generateBundle(_, bundle) {
      for (const chunk of Object.values(bundle)) {
        if (!chunk.code.includes('type IfResolved')) continue;
        chunk.code = chunk.code.replace(/^import .* from 'node:/gm, '// @ts-ignore\n$&');
      }
    },
  };
}

/** Writes each declaration file again for CommonJS, where the main entry is the function itself. */
export function commonjsDeclarations() {
  return {
    name: 'commonjs-declarations',
    generateBundle(_, bundle) {
      for (const { fileName, code } of Object.values(bundle)) {
        const source = code
          .replace(/(from |import )'(\.[^']*)\.js'/g, "$1'$2.cjs'")
          .replaceAll("'./index.cjs'", "'./main.cjs'");
        const emit = (name, text) => this.emitFile({ type: 'asset', fileName: name, source: text });
        if (fileName !== 'index.d.ts') emit(fileName.replace(/ts$/, 'cts'), source);
        else {
          emit('main.d.cts', source);
          emit(
            'index.d.cts',
            callableModule(
              Object.values(bundle)
                .map((chunk) => chunk.code)
                .join(),
            ),
          );
        }
      }
    },
  };
}

/** A namespace can merge with a constant only if it declares nothing but type aliases. */
function callableModule(declarations) {
  const lists = readFileSync('src/index.ts', 'utf8').matchAll(/^export type \{([^}]*)\}/gm);
  const aliases = [...lists]
    .flatMap(([, names]) => names.match(/\w+/g))
    .concat('HyperquextError')
    .map((name) => {
      const generic = new RegExp(`(type|interface) ${name}<`).test(declarations);
      return generic
        ? `  type ${name}<Extra = object> = main.${name}<Extra>;`
        : `  type ${name} = main.${name};`;
    });
  return `import type * as main from './main.cjs';

declare const hyperquext: typeof main.hyperquext & { default: typeof main.hyperquext };
declare namespace hyperquext {
${aliases.join('\n')}
}
export = hyperquext;
`;
}
