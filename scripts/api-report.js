// Writes api/hyperquext.d.ts: every public declaration, without comments. With --check it only compares.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import ts from 'typescript';

const REPORT = 'api/hyperquext.d.ts';
const printer = ts.createPrinter({ removeComments: true });
const files = readdirSync('dist/types', { recursive: true })
  .map((name) => name.replaceAll('\\', '/'))
  .filter((name) => name.endsWith('.d.ts'));

const sections = files.sort().map((name) => {
  const source = ts.createSourceFile(
    name,
    readFileSync(`dist/types/${name}`, 'utf8'),
    ts.ScriptTarget.Latest,
  );
  return `// ---- ${name}\n${printer.printFile(source)}`;
});
const entries = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports);
const report = `// The public API. Written by \`npm run api\`.\n// Entries: ${entries.join(' ')}\n\n${sections.join('\n')}`;

if (!process.argv.includes('--check')) {
  mkdirSync('api', { recursive: true });
  writeFileSync(REPORT, report);
} else if (readFileSync(REPORT, 'utf8') !== report) {
  console.error(
    `The public API differs from ${REPORT}. Run \`npm run api\`, and check that the diff breaks no program.`,
  );
  process.exitCode = 1;
}
