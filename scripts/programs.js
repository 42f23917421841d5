import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export function findProgram(...names) {
  const folders = [...process.env.PATH.split(path.delimiter), '/usr/sbin'];
  return names
    .flatMap((name) => folders.map((folder) => path.join(folder, name)))
    .find((file) => existsSync(file));
}

export function requireProgram(name, debianPackage = name) {
  const found = findProgram(name);
  if (!found) throw new Error(`${name} is not on PATH. On Debian: apt-get install ${debianPackage}`);
  return found;
}

export function canUseApt() {
  return (
    process.getuid?.() === 0 &&
    existsSync('/etc/os-release') &&
    /^ID=debian$/m.test(readFileSync('/etc/os-release', 'utf8'))
  );
}

export function aptInstall(...packages) {
  const options = { stdio: 'inherit', env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } };
  execFileSync('apt-get', ['update', '-qq'], options);
  execFileSync('apt-get', ['install', '-y', '-qq', '--no-install-recommends', ...packages], options);
}

/** A loopback port that nothing listens on. */
export async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts a server, and resolves once it accepts connections on the port. */
export async function startProgram(command, args, port, options) {
  const child = spawn(command, args, { stdio: ['ignore', 'ignore', 'pipe'], ...options });
  let complaints = '';
  child.stderr.on('data', (text) => (complaints = (complaints + text).slice(-2000)));
  const exited = once(child, 'exit');
  // A detached program takes its children along.
  const kill = () =>
    options?.detached && child.exitCode === null
      ? process.kill(-child.pid, 'SIGKILL')
      : child.kill('SIGKILL');
  process.on('exit', kill);
  async function stop() {
    process.off('exit', kill);
    kill();
    await exited;
  }
  for (let tries = 0; tries < 600 && child.exitCode === null; tries++) {
    const socket = net.connect(port, '127.0.0.1');
    const accepts = await once(socket, 'connect').then(Array, () => false);
    socket.destroy();
    if (accepts) return { stop };
    await sleep(50);
  }
  await stop();
  throw new Error(`${command} did not start: ${complaints}`);
}
