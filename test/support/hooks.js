import { startScriptedServer } from './scripted-server.js';
import { closeServers } from './servers.js';

const server = await startScriptedServer();
globalThis.testEnvironment = { ...server, runtime: 'node', transport: 'http', options: {} };

for (const name of Object.keys(process.env))
  if (/^(https?|all|no)_proxy$/i.test(name)) delete process.env[name];

export const mochaHooks = { afterEach: closeServers };
// Not `afterAll`, which a worker runs after each file. A worker's own server ends with it.
export const mochaGlobalTeardown = server.close;
