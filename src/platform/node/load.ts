import { createRequire } from 'node:module';

interface Modules {
  'node:https': typeof import('node:https');
  'node:tls': typeof import('node:tls');
  'node:zlib': typeof import('node:zlib');
  'tough-cookie': typeof import('tough-cookie');
  chardet: typeof import('chardet');
  'node:dns': typeof import('node:dns');
  undici: typeof import('undici');
  'undici/package.json': { version: string };
}

const loaded: Partial<Modules> = {};

/** Loads a module at its first use, for callers that cannot wait for `import()`. */
export function load<Name extends keyof Modules>(name: Name): Modules[Name] {
  // A bundler that turns the ESM build into CommonJS leaves import.meta empty.
  return (loaded[name] ??= createRequire(import.meta.url ?? __filename)(name) as Modules[Name])!;
}
