import { once } from 'node:events';
import { Readable } from 'node:stream';
import { sleep } from './portable.js';

/** Ways to write "ab" to a request whose response comes after the "a". None ends it from a promise's callback. */
export const LATE_ENDINGS = {
  'a pipe'(req) {
    const source = new Readable({ read() {} });
    source.pipe(req.resume());
    source.push('a');
    req.on('end', async () => {
      source.push('b');
      await sleep(10);
      source.push(null);
    });
  },
  'a timer'(req) {
    req.resume().write('a');
    req.on('end', () => req.write('b', () => setTimeout(() => req.end(), 10)));
  },
  async 'a caller who reads only then'(req) {
    req.write('a');
    await once(req, 'response');
    req.write('b', () => setTimeout(() => req.end().resume(), 10));
  },
};
