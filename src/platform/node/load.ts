import { createRequire } from 'node:module';

// Bundlers follow the `require` calls in it, which they cannot do for `createRequire`.
import * as packages from 'hyperquext-lazy-packages';

interface Modules {
  'node:https': typeof import('node:https');
  'node:tls': typeof import('node:tls');
  'node:zlib': typeof import('node:zlib');
  'tough-cookie': typeof import('tough-cookie');
  chardet: typeof import('chardet');
  'node:dns': typeof import('node:dns');
  'node:crypto': typeof import('node:crypto');
  'content-disposition': typeof import('content-disposition');
  'robots-parser': (
    url: string,
    text: string,
  ) => {
    isAllowed(url: string, token: string): boolean | undefined;
    getCrawlDelay(token: string): number | undefined;
  };
  undici: typeof import('undici');
  'undici/package.json': { version: string };
}

const loaded: Partial<Modules> = {};

/** Loads a module at its first use, for callers that cannot wait for `import()`. */
export function load<Name extends keyof Modules>(name: Name): Modules[Name] {
  return (loaded[name] ??= (packages.default?.[name]?.() ?? requireHere(name)) as Modules[Name])!;
}

function requireHere(name: string): unknown {
  // A bundler that turns the ESM build into CommonJS leaves import.meta empty.
  return createRequire(import.meta.url ?? __filename)(name);
}
