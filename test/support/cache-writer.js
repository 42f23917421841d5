// From its first message on, stores the same few URLs over and over until it is killed.
import { once } from 'node:events';
import { createClient } from 'hyperquext/client';

const [url, cacheDir] = process.argv.slice(2);
const client = createClient({ cache: 'file', cacheDir, headers: { 'cache-control': 'no-cache' } });

await once(process, 'message');
await Promise.all(
  [0, 1, 2].map(async (page) => {
    for (let round = 0; round < 1000; round++) {
      await client(`${url}/${page}`)
        .once('data', () => process.send('writing'))
        .bytes();
      process.send('stored');
    }
  }),
);
