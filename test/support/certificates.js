import { generateKeyPairSync } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const require = createRequire(import.meta.url);
const KEPT = fileURLToPath(new URL('../../.cache/certificates', import.meta.url));
const HOUR = 3_600_000;

/** An RSA key takes half a second to find, so the processes of one hour share what the first has made. */
function shared(name, make) {
  const file = `${KEPT}/${name}.json`;
  const madeAt = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  const isCurrent =
    madeAt > statSync(new URL(import.meta.url)).mtimeMs && Math.abs(Date.now() - madeAt) < HOUR;
  if (isCurrent) return JSON.parse(readFileSync(file));
  const made = make();
  mkdirSync(KEPT, { recursive: true });
  writeFileSync(`${file}.${process.pid}`, JSON.stringify(made), { mode: 0o600 });
  renameSync(`${file}.${process.pid}`, file);
  return made;
}

function create(name) {
  const altNames = [
    { type: 2, value: 'localhost' },
    { type: 2, value: 'target.test' },
    { type: 7, ip: '127.0.0.1' },
  ];
  const extensions = [
    { name: 'basicConstraints', cA: true },
    { name: 'subjectAltName', altNames },
  ];
  const pems = require('selfsigned').generate([{ name: 'commonName', value: name }], {
    // Node finds a key several times as fast as selfsigned does.
    keyPair: generateKeyPairSync('rsa', {
      modulusLength: 2048,
      publicKeyEncoding: { type: 'spki', format: 'pem' },
      privateKeyEncoding: { type: 'pkcs1', format: 'pem' },
    }),
    algorithm: 'sha256',
    days: 2,
    extensions,
  });
  return { key: pems.private, cert: pems.cert };
}

let made;

/** Two self-signed identities. Each certificate is its own `ca`. */
export function certificates() {
  return (made ??= shared('identities', () => ({
    server: create('test server'),
    client: create('test client'),
  })));
}

/** A root, the intermediate that it signed, and a server identity that does not include that. */
export const chainWithoutIntermediate = () => shared('chain', createChain);

function createChain() {
  const forge = require('node-forge');
  let issuer;
  const [root, intermediate, leaf] = ['root', 'intermediate', 'leaf'].map((name) => {
    const key = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({
      type: 'pkcs1',
      format: 'pem',
    });
    const own = { key: forge.pki.privateKeyFromPem(key), name: [{ name: 'commonName', value: name }] };
    const cert = forge.pki.createCertificate();
    cert.publicKey = forge.pki.setRsaPublicKey(own.key.n, own.key.e);
    cert.serialNumber = '01';
    cert.validity.notAfter = new Date(Date.now() + 86_400_000);
    cert.setSubject(own.name);
    cert.setIssuer((issuer ?? own).name);
    cert.setExtensions([
      name === 'leaf'
        ? { name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }
        : { name: 'basicConstraints', cA: true },
    ]);
    cert.sign((issuer ?? own).key, forge.md.sha256.create());
    issuer = own;
    return { key, cert: forge.pki.certificateToPem(cert) };
  });
  return { root: root.cert, intermediate: intermediate.cert, leaf };
}
