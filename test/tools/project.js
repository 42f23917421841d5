// One project with the packed tarball and every tool, and the Nodes and servers that its programs use.
import { cpSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { installed } from '../package/installed.js';
import { certificates } from '../support/certificates.js';
import { httpProxy } from '../support/proxies.js';
import { attempt, createProject } from '../support/scratch-project.js';
import { serve, serveTls } from '../support/servers.js';

// docs/testing.md names these versions. The newest are not pinned, so that a change shows here first.
const TOOLS = {
  'nock-13': 'npm:nock@13.5.6',
  'nock-14': 'npm:nock@14.0.17',
  'nock-newest': 'npm:nock@latest',
  'msw-2': 'npm:msw@2.15.0',
  'msw-newest': 'npm:msw@latest',
  jest: '30.5.2',
  'jest-environment-jsdom': '30.5.2',
  vitest: '4.1.12',
  '@opentelemetry/api': '1.9.0',
  '@opentelemetry/instrumentation-http': '0.223.2',
  '@opentelemetry/sdk-trace-node': '2.12.1',
  'zone.js': '0.16.3',
  bluebird: '3.7.2',
  undici: '7.30.5',
};

export const NODES = ['20', 'latest'];

/** The first is the oracle: where it fails too, the fault is the tool's or the test's. */
export const CLIENTS = ['http.request', 'hyperquext', 'createClient'];

async function install() {
  const project = await installed('tools', TOOLS);
  cpSync(new URL('programs', import.meta.url), project.folder, { recursive: true });
  project.write('ca.pem', certificates().server.cert);
  return project;
}

async function installNode(version) {
  if (process.versions.node.startsWith(`${version}.`)) return process.execPath;
  const manifest = { dependencies: { node: version }, allowScripts: { node: true } };
  return (await createProject(`tools-node-${version}`, manifest)).path('node_modules/.bin/node');
}

let project;
const nodes = {};

export const toolsProject = () => (project ??= install());

const refused = new Set();

async function site(req, res) {
  const body = Buffer.concat(await req.toArray());
  res.setHeader('access-control-allow-origin', '*').setHeader('access-control-allow-headers', '*');
  if (req.method === 'OPTIONS') return res.end();
  switch (req.url.split('?')[0]) {
    case '/text':
      return res.end('real café');
    case '/echo':
      return res.end(`real ${body}`);
    case '/gzip':
      return res.setHeader('content-encoding', 'gzip').end(gzipSync('real unzipped'));
    case '/redirect':
      return res.writeHead(302, { location: '/text' }).end();
    case '/error':
      return req.socket.destroy();
    case '/seen':
      return res.end(JSON.stringify({ port: req.socket.remotePort, traceparent: req.headers.traceparent }));
    case '/flaky':
      if (refused.has(req.url)) return res.end('real at last');
      refused.add(req.url);
      return res.writeHead(503).end();
    case '/never':
      return;
    default:
      res.writeHead(404).end();
  }
}

/** Runs that Node in the project, beside fresh servers. Resolves to the exit code and the output. */
export async function runNode(version, ...args) {
  const [{ folder, path }, node] = await Promise.all([
    toolsProject(),
    (nodes[version] ??= installNode(version)),
  ]);
  const [plain, secure, proxy] = await Promise.all([serve(site), serveTls(site), httpProxy()]);
  const servers = {
    origins: [
      `http://target.test:${plain.port}`,
      `https://target.test:${secure.port}`,
      plain.url,
      secure.url,
    ],
    proxy: `http://localhost:${proxy.port}`,
  };
  const env = {
    ...process.env,
    SERVERS: JSON.stringify(servers),
    NODE_EXTRA_CA_CERTS: path('ca.pem'),
    NODE_OPTIONS: `--require ${JSON.stringify(path('no-dns.cjs'))}`,
  };
  return attempt(node, args, { cwd: folder, env, timeout: 180_000 });
}
