import { createRequire } from 'node:module';

interface Modules {
  'node:crypto': typeof import('node:crypto');
  'node:dns': typeof import('node:dns');
  /** From Node 22 on, an `import` of it also loads all of Node's undici, for its WebSocket getter. */
  'node:http': typeof import('node:http');
  'node:https': typeof import('node:https');
  'node:tls': typeof import('node:tls');
  'node:zlib': typeof import('node:zlib');
  chardet: typeof import('chardet');
  'multi-byte': typeof import('./multi-byte/index.js');
  'tough-cookie': typeof import('tough-cookie');
  undici: typeof import('undici');
  'undici/package.json': { version: string };
}

const loaded: Partial<Modules> = {};

/**
 * Loads a module at its first use, for callers that cannot wait for `import()`. For a package that bundlers
 * should find, pass `lazy:` and its name as imported: they follow that, and cannot follow `createRequire`.
 */
export function load<Name extends keyof Modules>(
  name: Name,
  lazy?: { default?: (name: string) => unknown },
): Modules[Name] {
  return (loaded[name] ??= (lazy?.default?.(name) ?? requireHere(name)) as Modules[Name])!;
}

function requireHere(name: string): unknown {
  // A bundler that turns the ESM build into CommonJS leaves import.meta empty.
  return createRequire(import.meta.url ?? __filename)(name);
}
