import { startScriptedServer } from './scripted-server.js';
import { closeServers } from './servers.js';

// `test/run.js --http2` sets it, and has this process trust the certificate.
const identity = process.env.HTTP2_IDENTITY && JSON.parse(process.env.HTTP2_IDENTITY);
const server = await startScriptedServer(undefined, identity);
globalThis.testEnvironment = {
  ...server,
  runtime: 'node',
  ...(identity ? { transport: 'http2', options: { http2: true } } : { transport: 'http', options: {} }),
};

for (const name of Object.keys(process.env))
  if (/^(https?|all|no)_proxy$/i.test(name)) delete process.env[name];

export const mochaHooks = { afterEach: closeServers };
// Not `afterAll`, which a worker runs after each file. A worker's own server ends with it.
export const mochaGlobalTeardown = server.close;
