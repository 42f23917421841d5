import { freePort, requireProgram, startProgram } from '../../scripts/programs.js';
import { afterTest } from './servers.js';

/** Starts an empty redis-server for one test, and gives its host and port. */
export async function startRedis() {
  const port = await freePort();
  const args = ['--bind', '127.0.0.1', '--port', port, '--save', ''];
  afterTest((await startProgram(requireProgram('redis-server'), args, port)).stop);
  return `127.0.0.1:${port}`;
}
