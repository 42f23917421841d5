import KeyvRedis from '@keyv/redis';
import { createClient } from 'hyperquext/client';
import Keyv from 'keyv';

const [port, method, url] = process.argv.slice(2);
const cache = new Keyv(new KeyvRedis(`redis://127.0.0.1:${port}`));
let failed = false;
const req = createClient({ cache })(url, { method }).on('cacheError', () => (failed = true));
const { length } = await req.bytes();
// The Redis client would keep the process alive.
process.stdout.write(JSON.stringify({ fromCache: req.res.fromCache, size: length, failed }), () =>
  process.exit(),
);
