import { readdirSync } from 'node:fs';
import path from 'node:path';

/** The folders of test/ that hold no specs, or specs with a command of their own. */
const APART = ['support', 'fixtures', 'docs', 'interop', 'nodes', 'package', 'simulation', 'tools'];

/** The specs whose path below test/ has one of these words in it; with no words, all of them. */
export function specFiles(words = []) {
  const wanted = words.map((word) => word.replace(/^(\.\/)?test\//, ''));
  return readdirSync('test', { recursive: true })
    .map((name) => name.replaceAll(path.sep, '/'))
    .filter((name) => name.endsWith('.spec.js') && !APART.includes(name.split('/')[0]))
    .filter((name) => wanted.length === 0 || wanted.some((word) => name.includes(word)))
    .map((name) => `test/${name}`)
    .sort();
}
