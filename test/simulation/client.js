// Builds the drawn client, and the options of each user and call.
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { CookieJar } from 'tough-cookie';
import { certificates } from '../support/certificates.js';
import { fixedTokenOf, passwordOf } from './accounts.js';
import { responseTimeoutOf, runOut, totalTimeoutOf } from './clock.js';
import { MOST_MISHAPS } from './draw.js';
import { createClient, devcorators } from './library.js';
import { TRANSPORTS } from './transports.js';

const allowAll = () => true;
const refuseAll = () => false;

function lookup(_name, { all }, callback) {
  setImmediate(callback, null, ...(all ? [[{ address: '127.0.0.1', family: 4 }]] : ['127.0.0.1', 4]));
}

export function buildClient(world) {
  const { transport, scheme, retry, cache, throttle, robots, dnsCache, allowAddress, bearer, decorator } =
    world.draw.client;
  const { proxies } = world.network;
  let client = createClient({
    ...TRANSPORTS[transport].options(),
    ...(scheme === 'https' && { ca: certificates().server.cert }),
    lookup,
    proxy: proxies && [proxies.bad, proxies.good],
    retry: retry && MOST_MISHAPS + 1,
    retryDelay: 1,
    // A slow disk is no fault of the client's.
    ...(cache && { cache, cacheTimeout: 45_000 }),
    ...(cache === 'file' && { cacheDir: path.join(world.folder, 'cache') }),
    ...(throttle && { throttle: limitsOf(throttle) }),
    ...(robots && { robots }),
    ...(dnsCache && { dnsCache }),
    ...(allowAddress && { allowAddress: allowAll }),
    ...(bearer && { bearer: 'token-of-the-client' }),
  });
  if (decorator) {
    const inside = decorator.slot === 'outermost' ? undefined : decorator.slot;
    client = client.use(usersDecorator(decorator), { inside });
  }
  return proxies || world.draw.server.crawlDelay
    ? client.use(departures(world), { inside: 'throttle' })
    : client;
}

function limitsOf({ concurrency, perSecond, wait }) {
  return { concurrency, ...(perSecond && { perSecond }), ...(wait && { wait: () => nextTurn() }) };
}

function usersDecorator({ pauses }) {
  return devcorators.intercept(async (options, next) => {
    if (pauses) await nextTurn();
    const response = await next({ ...options });
    if (pauses) await nextTurn();
    return response;
  });
}

/** Notes when and by which proxy each request goes out, which no server can see. */
function departures(world) {
  return devcorators.intercept(async (options, next) => {
    const call = world.draw.calls[options.headers['x-call']];
    if (!call || options.pathname === '/robots.txt') return next(options);
    const isByBadProxy = options.proxy === world.network.proxies.bad;
    const departure = { call, host: options.host, at: performance.now(), isByBadProxy };
    world.departures.push(departure);
    if (isByBadProxy && world.draw.client.badProxy === 'silent') setImmediate(runOut, totalTimeoutOf(call));
    try {
      return await next(options);
    } catch (error) {
      departure.error = error;
      // By the next turn the stages further out have heard of it.
      setImmediate(() => (departure.knownAt = performance.now()));
      throw error;
    }
  });
}

/** The options that make a call this user's. */
export function loginOf({ name, login, tokenHangs }, world) {
  // An `auth` or a header has to displace the client's token by itself.
  if (login === 'basic') return { auth: passwordOf(name) };
  if (login === 'digest') return { auth: passwordOf(name), digest: true };
  if (login === 'header') return { headers: { authorization: `Bearer ${fixedTokenOf(name)}` } };
  if (login === 'token') return { bearer: fixedTokenOf(name) };
  if (login === 'bearer') {
    const never = new Promise(() => {});
    const newToken = () => nextTurn().then(() => world.accounts[name].newToken());
    return { bearer: () => (tokenHangs && world.wave === 0 ? never : newToken()) };
  }
  if (login !== 'cookie') return { bearer: false };
  const jar = new CookieJar();
  jar.setCookieSync(world.accounts[name].newCookie(), world.network.home);
  return { bearer: false, jar };
}

export function optionsOf(call, world) {
  const { leave, doom } = call;
  const login = world.logins[call.user];
  const timeout = {
    // Every call has a timer that it could leave behind.
    total: leave.by === 'total' ? leave.ms : totalTimeoutOf(call),
    ...(leave.by === 'idle' && { idle: leave.ms }),
    ...(call.mishaps.includes('stall') && { response: responseTimeoutOf(call) }),
  };
  return {
    ...login,
    headers: { ...login.headers, 'x-call': String(call.id) },
    timeout,
    ...(doom === 'guard' && { allowAddress: refuseAll }),
    ...(doom === 'maxBytes' && { maxBytes: 100 }),
  };
}
