import selfsigned from 'selfsigned';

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
  const pems = selfsigned.generate([{ name: 'commonName', value: name }], {
    keySize: 2048,
    algorithm: 'sha256',
    days: 2,
    extensions,
  });
  return { key: pems.private, cert: pems.cert };
}

let made;

/** Two self-signed identities, made for this run. Each certificate is its own `ca`. */
export function certificates() {
  return (made ??= { server: create('test server'), client: create('test client') });
}
