// Turns a seed into plain data: a client, its users, a server's habits and some calls.
// The seed fixes all of that, but not the order in which the machine runs it.
import { seeded } from '../support/seeded.js';
import { TRANSPORTS } from './transports.js';

const SLOTS = `outermost attachBodyToResponse httpErrors followRedirects metaRefresh robots bearer decompress
  retry digest rotateProxies dnsCache allowAddress cookies cache throttle`.split(/\s+/);
const LOGINS = ['bearer', 'bearer', 'bearer', 'token', 'basic', 'header', 'digest', 'cookie', 'none'];
const READS = ['collect', 'collect', 'pipe', 'iterate', 'break', 'never', 'fetch', 'download'];
const SIZES = [0, 1, 700, 700, 2000, 2000, 40_000, 300_000];
/** Those that put no proxy under suspicion. */
const HARMLESS_MISHAPS = ['slow', 429, 503];
const MOMENTS = ['at once', 'request', 'arrival', 'response', 'data', 'timer', 'timer'];

/** A body up to this size arrives whole although nobody reads it. */
export const FITS_BUFFERS = 2000;
/** Fewer than the client's retries, so that they alone never excuse a failure. */
export const MOST_MISHAPS = 2;

export function draw(seed) {
  const below = seeded(seed);
  // The first numbers of neighbouring seeds are alike.
  for (let skipped = 0; skipped < 8; skipped++) below(2);
  const dice = { below, pick: (list) => list[below(list.length)], chance: (percent) => below(100) < percent };

  const client = drawClient(dice);
  const server = drawServer(dice, client);
  const users = ['ada', 'bob', 'eve'].slice(0, 1 + below(3)).map((name) => drawUser(dice, name, server));
  // Until its listener has run, such a user's request looks just like an anonymous one.
  if (users.some(({ login }) => login === 'listener')) users.push({ name: 'guest', login: 'none' });
  const calls = Array.from({ length: 3 + below(6) }, (_, id) =>
    drawCall(dice, id, { client, server, users }),
  );
  const drawn = { client, server, users, calls };
  if (dice.chance(15)) makeOneQueue(drawn);
  return drawn;
}

/** What is decided after a wait shows best in a long queue of callers who stay, which chance alone seldom makes. */
function makeOneQueue({ client, server, users, calls }) {
  Object.assign(client, { cache: false, throttle: { ...client.throttle, concurrency: 1 } });
  Object.assign(server, { calm: true, robotsHangs: false });
  for (const user of users) user.tokenHangs = false;
  for (const call of calls) {
    const mishaps = call.mishaps.filter((mishap) => HARMLESS_MISHAPS.includes(mishap));
    Object.assign(call, { wave: 0, leave: false, mishaps });
  }
}

function drawClient({ pick, chance }) {
  const transport = pick(Object.keys(TRANSPORTS));
  const scheme = chance(25) ? TRANSPORTS[transport].schemes.at(-1) : TRANSPORTS[transport].schemes[0];
  // Only a tunnel can be refused.
  const badProxy = chance(25) && pick(['dead', 'silent', scheme === 'https' ? 'refusing' : 'dead']);
  return {
    transport,
    scheme,
    badProxy,
    retry: chance(80),
    cache: chance(45) && pick(['memory', 'memory', 'file']),
    throttle: chance(55) && {
      concurrency: pick([1, 1, 2, 3]),
      perSecond: chance(15) && 500,
      wait: chance(30),
    },
    // A robots.txt that is lost in a silent proxy rightly forbids every page.
    robots: badProxy !== 'silent' && chance(25),
    dnsCache: chance(30),
    // The guard cannot see through a proxy.
    allowAddress: !badProxy && chance(20),
    bearer: chance(25),
    decorator: chance(40) && { slot: pick(SLOTS), pauses: chance(50) },
  };
}

function drawServer({ pick, chance }, client) {
  return {
    calm: chance(30),
    gzip: chance(35),
    chunked: chance(35),
    ranges: chance(75),
    variesByLogin: chance(40),
    refusesEarly: chance(30),
    cacheControl: pick(['max-age=600', 'max-age=600', 'no-cache', 'max-age=0, stale-while-revalidate=600']),
    sharedSize: pick(SIZES),
    crawlDelay: client.robots && chance(50) && 0.01,
    robotsHangs: client.robots && chance(15),
  };
}

function drawUser({ below, pick, chance }, name, server) {
  // The cache can only keep a login that is set on the `request` event apart if Vary names it.
  const login = server.variesByLogin && chance(20) ? 'listener' : pick(LOGINS);
  return {
    name,
    login,
    // Once only: a call whose login is refused twice may rightly give up.
    expiresAfter: chance(60) && 1 + below(3),
    tokenHangs: login === 'bearer' && chance(20),
  };
}

function drawCall(dice, id, { client, server, users }) {
  const { below, pick, chance } = dice;
  const user = pick(users);
  const wave = pick([0, 0, 0, 1, 1, 2]);
  const method = pick(['GET', 'GET', 'GET', 'GET', 'POST', 'PUT']);
  const hasListener = user.login === 'listener';
  const read = hasListener ? 'collect' : pick(method === 'GET' ? READS : READS.slice(0, -1));
  const shared = method === 'GET' && chance(client.cache ? 65 : 15);
  const size = shared ? server.sharedSize : pick(SIZES);
  // What hangs does so in the first wave, and is only given up when all who wait for it have left.
  const meetsHang = wave === 0 && (user.tokenHangs || server.robotsHangs);
  const leave = (meetsHang || chance(22)) && drawLeave(dice, read, meetsHang);
  const mishaps = [...HARMLESS_MISHAPS, ...(server.calm ? [] : ['reset', 'cut', 'cut', 'stall'])];
  // Nothing but the caller's leaving ends a body that freezes, and a background refresh has no caller.
  if (leave && !shared && !server.calm) mishaps.push('freeze', 'freeze');
  return {
    id,
    user: user.name,
    wave,
    method,
    shared,
    size,
    read,
    leave,
    upload: method !== 'GET' && {
      size: pick(SIZES),
      from: read === 'fetch' ? 'buffer' : pick(['buffer', 'stream', 'pipe']),
    },
    redirect: !hasListener &&
      chance(30) && {
        to: pick(['home', 'other']),
        status: method === 'GET' ? pick([301, 302, 303, 307]) : pick([307, 308]),
      },
    mishaps: Array.from({ length: below(MOST_MISHAPS + 1) }, () => pick(mishaps)),
    cutAt: below(100),
    // Options of its own that fail this call, and must fail no other.
    doom: read === 'collect' && chance(20) && pick(['maxBytes', client.badProxy ? 'maxBytes' : 'guard']),
  };
}

function drawLeave({ below, pick }, read, meetsHang) {
  const hasStream = read !== 'fetch' && read !== 'download';
  const by = pick([
    'signal',
    'signal',
    hasStream ? 'abort' : 'signal',
    'total',
    meetsHang ? 'total' : 'idle',
  ]);
  const moment = by === 'signal' || by === 'abort' ? pick(MOMENTS) : 'timer';
  // The moment may never come, so there is always a time as well.
  return { by, moment, ms: moment === 'timer' ? 1 + below(15) : 50 };
}
