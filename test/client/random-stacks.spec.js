import { gzipSync } from 'node:zlib';
import { assert } from 'chai';
import hyperquext, { createResponse, devcorators } from 'hyperquext';
import * as builtIn from 'hyperquext/decorators';
import { getEventListeners } from 'node:events';
import { delaying, gathering, marking, relaying, swapping } from '../support/plugins.js';
import {
  assertBytes,
  chunked,
  eventually,
  outcome,
  pattern,
  seeded,
  sleep,
  via,
} from '../support/portable.js';
import { serve } from '../support/servers.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 300);
const DECORATORS = Object.entries({
  ...builtIn,
  attachBody: devcorators.attachBodyToResponse,
  delaying,
  gathering,
  marking,
  relaying,
  swapping,
});
const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;

/** Answers with `expected`, or with a fault. Redirects and 503s carry the same bytes, since a stack may hand them over. */
function faultyServer(random, expected, upload, wrongUploads) {
  return serve(async (req, res) => {
    const fault = random(10);
    if (fault === 0) return req.socket.destroy();
    const received = await req.toArray().catch(() => undefined);
    if (!received) return;
    if (!Buffer.concat(received).equals(upload)) wrongUploads.push(req.url);

    const zipped = req.headers['accept-encoding'];
    const whole = zipped ? gzipSync(expected) : expected;
    const start = Number(/\d+/.exec(req.headers.range) ?? 0);
    const headers = {
      etag: '"1"',
      'accept-ranges': 'bytes',
      'content-type': 'text/html',
      'cache-control': 'max-age=60',
      'set-cookie': 'a=1',
      ...(zipped && { 'content-encoding': 'gzip' }),
    };
    let [status, body] = [200, whole];
    if (fault === 1) status = 503;
    else if (fault === 2) [status, headers.location] = [307, `/${random(1000)}`];
    else if (req.headers.range)
      [status, body, headers['content-range']] = [
        206,
        whole.subarray(start),
        `bytes ${start}-${whole.length - 1}/${whole.length}`,
      ];
    res.writeHead(status, { ...headers, ...(random(2) && { 'content-length': body.length }) });
    if (fault > 5) return res.end(body);
    const cutAt = random(body.length);
    res.write(body.subarray(0, cutAt));
    await sleep(random(3));
    if (fault === 3 || fault === 4) req.socket.destroy();
    else if (fault !== 5 || random(3)) res.end(body.subarray(cutAt));
  });
}

describe('decorators of both styles, stacked at random under faults and aborts', () => {
  it('give the exact bytes, one error or a plain close, and leave nothing behind', async function () {
    this.timeout(RUNS * 400);
    const tally = { end: 0, error: 0, aborted: 0 };
    for (let seed = 0; seed < RUNS; seed++) {
      const random = seeded(seed);
      const layers = Array.from({ length: 1 + random(6) }, () => DECORATORS[random(DECORATORS.length)]);
      const request = layers.reduce((inner, [, decorate]) => decorate(inner), hyperquext);
      const expected = Buffer.from(pattern(1 + random(200_000)));
      const upload = Buffer.from(pattern(random(2) * (1 + random(100_000))));
      const wrongUploads = [];
      const server = await faultyServer(seeded(~seed), expected, upload, wrongUploads);
      const timersBefore = timers();

      const { signal } = new AbortController();
      const features = {
        maxRedirects: 5,
        retryDelay: 1,
        jar: true,
        body: random(2) === 0,
        cache: 'memory',
        metaRefresh: true,
        throttle: { concurrency: 1 },
      };
      const req = request(
        server.url,
        via({
          method: upload.length ? 'PUT' : 'GET',
          signal,
          keepAlive: false,
          timeout: { idle: 150, total: 20_000 },
          ...features,
        }),
      );
      if (upload.length && random(2)) req.end(upload);
      else if (upload.length)
        createResponse({ body: chunked(upload.subarray(0, 9), upload.subarray(9)) }).pipe(req);
      const abortAt = [undefined, undefined, undefined, undefined, 'request', 'response', 'data', 'time'][
        random(8)
      ];
      const abortTimer = abortAt === 'time' && setTimeout(() => req.abort(), random(6));
      if (abortAt) req.once(abortAt, () => req.abort());

      const { events, bytes } = await outcome(req);
      clearTimeout(abortTimer);
      const what = `seed ${seed}: ${layers
        .map(([name]) => name)
        .reverse()
        .join(' > ')}`;
      const ending = events.filter((event, index) => index > 0 || event !== 'response').join();
      assert.oneOf(ending, ['end,close', 'error,close', ...(abortAt ? ['close'] : [])], what);
      tally[ending === 'close' ? 'aborted' : ending.split(',')[0]]++;
      assert.doesNotThrow(
        () => assertBytes(bytes, ending === 'end,close' ? expected : expected.subarray(0, bytes.length)),
        undefined,
        what,
      );
      assert.isEmpty(wrongUploads, what);
      await eventually(
        () => server.sockets.size === 0 && timers() <= timersBefore,
        `no socket or timer is left, ${what}`,
      );
      assert.isEmpty(getEventListeners(signal, 'abort'), what);
      server.close();
    }
    for (const [ending, count] of Object.entries(tally))
      assert.isAbove(count, RUNS / 20, `runs with ${ending}`);
  });
});
