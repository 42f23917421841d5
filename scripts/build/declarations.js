import { readFileSync } from 'node:fs';

/** Lets the declarations compile in a project without @types/node. See src/platform/stream-types.ts. */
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
        const source = code.replace(/(from |import )'(\.[^']*)\.js'/g, "$1'$2.cjs'");
        const emit = (name, text) => this.emitFile({ type: 'asset', fileName: name, source: text });
        if (fileName !== 'index.d.ts') emit(fileName.replace(/ts$/, 'cts'), source);
        else {
          emit('main.d.cts', source);
          emit('index.d.cts', callableModule());
        }
      }
    },
  };
}

function callableModule() {
  const lists = readFileSync('src/index.ts', 'utf8').matchAll(/^export type \{([^}]*)\}/gm);
  const types = [...lists].flatMap(([, names]) => names.match(/\w+/g)).join(', ');
  return `import type { ${types}, HyperquextError as ErrorClass, hyperquext as main } from './main.cjs';

declare const hyperquext: typeof main & { default: typeof main };
declare namespace hyperquext {
  type HyperquextError = ErrorClass;
  export type { ${types}, HyperquextError };
}
export = hyperquext;
`;
}
