import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { certificates } from '../test/support/certificates.js';
import { freePort, requireProgram, startProgram } from './programs.js';

/**
 * Starts nginx on loopback. `servers` gets three ports, the TLS lines and the folder, and returns the server blocks.
 * Only with `workers` can it reload.
 */
export async function startNginx(servers, { workers = false } = {}) {
  const root = mkdtempSync(path.join(tmpdir(), 'hyperquext-nginx-'));
  const ports = [await freePort(), await freePort(), await freePort()];
  const { server, client } = certificates();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${root};`,
  );
  const files = {
    'server.pem': server.cert + server.key,
    'client.pem': client.cert,
    'nginx.conf': `
      daemon off; master_process ${workers ? 'on' : 'off'}; pid ${root}/pid;
      events { worker_connections 4096; }
      http {
        access_log off; sendfile on; keepalive_requests 10000000; root ${root}; ${temporary.join(' ')}
        ${servers(ports, `ssl_certificate ${root}/server.pem; ssl_certificate_key ${root}/server.pem; ssl_protocols TLSv1.2 TLSv1.3;`, root)}
      }`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(path.join(root, name), text);
  const program = await startProgram(
    requireProgram('nginx'),
    ['-p', root, '-c', 'nginx.conf', '-e', `${root}/log`],
    ports[0],
    { detached: workers },
  );
  async function stop() {
    await program.stop();
    rmSync(root, { recursive: true });
  }
  const reload = () => process.kill(Number(readFileSync(`${root}/pid`, 'utf8')), 'SIGHUP');
  return { root, ports, stop, reload };
}
