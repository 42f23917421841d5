// Projects outside the checkout, which install the package as a user would.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

const root = mkdtempSync(path.join(tmpdir(), 'hyperquext-projects-'));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

/** Resolves to the exit code and the output. */
export function attempt(command, args, options) {
  return new Promise((resolve) => {
    execFile(command, args, { maxBuffer: 2 ** 26, timeout: 600_000, ...options }, (error, stdout, stderr) => {
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr });
    });
  });
}

/** Resolves to standard output, or fails with all that was printed. */
export async function run(command, args, options) {
  const { code, stdout, stderr } = await attempt(command, args, options);
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${code}\n${stdout}${stderr}`);
  return stdout;
}

let packed;

/** The path of the tarball of what is in dist/ now. */
export function tarball() {
  return (packed ??= run('npm', ['pack', '--ignore-scripts', '--silent', '--pack-destination', root]).then(
    (printed) => path.join(root, printed.trim().split('\n').at(-1)),
  ));
}

export async function createProject(name, manifest) {
  const folder = path.join(root, name);
  const project = {
    folder,
    path: (file) => path.join(folder, file),
    write(file, text) {
      mkdirSync(path.dirname(project.path(file)), { recursive: true });
      writeFileSync(project.path(file), typeof text === 'string' ? text : JSON.stringify(text));
    },
    run: (command, ...args) => run(command, args, { cwd: folder }),
    bin: (command, ...args) => project.run(project.path(`node_modules/.bin/${command}`), ...args),
    require: createRequire(path.join(folder, 'index.js')),
    import: async (id) => (await import(pathToFileURL(project.path('import.mjs')))).default(id),
  };
  project.write('package.json', { name, private: true, ...manifest });
  project.write('import.mjs', 'export default (id) => import(id);');
  await project.run('npm', 'install', '--no-audit', '--no-fund', '--prefer-offline');
  return project;
}
