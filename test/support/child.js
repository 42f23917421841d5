import { attempt } from './scratch-project.js';

/** Runs a module in a process of its own. It has `hyperquext`, `createClient` and `via`, for the transport under test. */
export function inChild(source, options) {
  const prelude = `import hyperquext from 'hyperquext'; import { createClient } from 'hyperquext/client';
    const basequest = ${globalThis.testEnvironment.transport === 'undici'} ? (await import('hyperquext/undici')).undiciRequest() : undefined;
    const via = (options) => ({ basequest, ...options });`;
  const args = ['--expose-gc', '--input-type=module', '-e', prelude + source];
  return attempt(process.execPath, args, { timeout: 20_000, ...options });
}

/** What the module prints, which must end well. */
export async function printedBy(source, options) {
  const { code, stdout, stderr } = await inChild(source, options);
  if (code !== 0) throw new Error(`the program ended with ${code}\n${stderr}`);
  return stdout.trim();
}
