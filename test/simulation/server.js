// Answers each call with the mishaps that were drawn for it, and keeps a log. It judges nothing.
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { bodyFor, hashOf } from './bodies.js';
import { responseTimeoutOf, runOut } from './clock.js';

export class Server {
  /** One entry for each request of a call, in the order of arrival. */
  log = [];
  /** Responses that have neither been sent whole nor been given up by the client. */
  open = new Set();
  #world;
  #habits;
  #mishaps;
  #gathered = [];

  constructor(world) {
    this.#world = world;
    this.#habits = world.draw.server;
    this.#mishaps = world.draw.calls.map((call) => [...call.mishaps]);
  }

  async answer(origin, request, response) {
    this.open.add(response);
    // An HTTP/2 response does not always pass the closing of its stream on.
    (request.stream ?? response).on('close', () => this.open.delete(response));
    request.on('error', () => {});
    response.on('error', () => {});
    if (request.url === '/robots.txt') return this.#robots(response);
    if (request.url.startsWith('/gather/')) return this.#gather(request, response);

    const call = this.#world.draw.calls[request.headers['x-call']];
    const account = this.#world.accounts[call.user];
    const entry = { origin, call, headers: request.headers, at: performance.now() };
    this.log.push(entry);
    this.#world.onArrival[call.id]?.();
    if (origin === 'home') entry.login = account.judge(request);

    const refusal = this.#refusal(entry, request);
    const upload = refusal && this.#habits.refusesEarly ? request.resume() : await uploadIn(request);
    if (!upload) return;
    if (refusal) {
      entry.status = refusal[0];
      return void response.writeHead(...refusal).end();
    }

    // A mishap comes after the deed, which is what makes it unsafe to send a POST again.
    entry.wasActedOn = true;
    entry.upload = upload;
    const mishap = (entry.mishap = this.#mishaps[call.id].shift());
    if (mishap === 'reset') return reset(request);
    if (mishap === 'stall') return this.#stall(call, response);
    if (mishap === 429 || mishap === 503)
      return void response.writeHead(mishap, { 'retry-after': 0 }).end('busy');
    if (mishap === 'slow') await sleep(this.#habits.crawlDelay ? 40 : 8);
    if (this.open.has(response)) this.#serve(entry, request, response);
  }

  #refusal({ call, login }, request) {
    if (login === 'wrong') return [403, {}];
    if (login === 'renewable')
      return [401, { 'www-authenticate': this.#world.accounts[call.user].challenge(request) }];
    if (!request.url.startsWith('/moved/')) return undefined;
    const location = this.#world.network[call.redirect.to] + request.url.replace(/^\/moved\/\d+/, '');
    return [call.redirect.status, { location }];
  }

  #serve(entry, request, response) {
    const { origin, call, upload, mishap } = entry;
    const { gzip, chunked, ranges, variesByLogin, cacheControl } = this.#habits;
    const user = origin === 'home' ? call.user : 'nobody';
    const isZipped = gzip && /gzip/.test(request.headers['accept-encoding']);
    const isAnonymous = this.#world.users[call.user].login === 'none';
    let body = bodyFor({
      origin,
      user: isAnonymous ? 'nobody' : user,
      path: request.url,
      upload,
      size: call.size,
    });
    if (isZipped) body = gzipSync(body, { level: 1 });
    const headers = {
      etag: `"${hashOf(body)}"`,
      'cache-control': call.shared ? cacheControl : 'no-store',
      vary: variesByLogin ? 'Accept-Encoding, Authorization' : 'Accept-Encoding',
      ...(isZipped && { 'content-encoding': 'gzip' }),
      ...(ranges && { 'accept-ranges': 'bytes' }),
    };
    if (origin === 'home' && request.headers.cookie && !call.shared) {
      headers['set-cookie'] = this.#world.accounts[call.user].newCookie();
      entry.newCookie = this.#world.accounts[call.user].cookieVersion;
    }
    entry.servedAt = performance.now();
    if (request.headers['if-none-match'] === headers.etag) return void response.writeHead(304, headers).end();

    const isResume = ranges && request.headers['if-range'] === headers.etag;
    if (isResume) {
      const first = Number(/\d+/.exec(request.headers.range));
      headers['content-range'] = `bytes ${first}-${body.length - 1}/${body.length}`;
      body = body.subarray(first);
    }
    if (!chunked) headers['content-length'] = body.length;
    response.writeHead(isResume ? 206 : 200, headers);
    if (!body.length || (mishap !== 'cut' && mishap !== 'freeze')) return void response.end(body);
    const start = body.subarray(0, Math.floor((body.length * call.cutAt) / 100));
    response.write(start, () => mishap === 'cut' && reset(request));
  }

  /** Says nothing until the call's timeout has run out. That timer may start a little after the request is here. */
  async #stall(call, response) {
    while (this.open.has(response) && !runOut(responseTimeoutOf(call))) await sleep(1);
  }

  async #robots(response) {
    const { robotsHangs, crawlDelay } = this.#habits;
    if (robotsHangs && this.#world.wave === 0) return;
    // Long enough for some of those who wait to leave.
    await sleep(6);
    response.end(`User-agent: *\nDisallow: /private\n${crawlDelay ? `Crawl-delay: ${crawlDelay}\n` : ''}`);
  }

  /** Answers only when so many requests are here together, which takes as many free slots. */
  #gather(request, response) {
    if (this.#gathered.push(response) < Number(request.url.split('/')[2])) return;
    for (const waiting of this.#gathered.splice(0)) waiting.end();
  }
}

/** Undefined if it breaks off. */
function uploadIn(request) {
  return new Promise((resolve) => {
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk));
    // Over HTTP/2 a request that was reset ends too.
    request.on('end', () =>
      resolve(request.aborted || request.stream?.rstCode ? undefined : Buffer.concat(chunks)),
    );
    request.on('close', () => resolve(undefined));
  });
}

/** Over HTTP/2 only the stream, since the connection carries other calls, which could then rightly fail. */
function reset(request) {
  if (request.stream) request.stream.destroy(new Error('reset'));
  else request.socket.destroy();
}
