// What must hold once the calls are over. Each check yields what it finds wrong.
import { digestFields } from './accounts.js';
import { bodyFor, pathOf, uploadOf } from './bodies.js';

/** How long a proxy rests at least. */
const SHORTEST_REST = 1000;

export function* check(world) {
  for (const caller of world.callers) {
    for (const one of [endsOnce, hasOwnBytes, succeedsIfItCan, failsIfItMust, postsOnce])
      for (const fault of one(caller, world)) yield `${one.name}: call ${caller.call.id} ${fault}`;
  }
  for (const one of [
    keepsCredentials,
    uploadsWhole,
    countsNonces,
    sendsNewestLogin,
    restsProxy,
    keepsCrawlDelay,
  ])
    for (const fault of one(world)) yield `${one.name}: ${fault}`;
}

function* endsOnce({ stream, events, readLater }) {
  if (stream && !readLater && !/^(response (end )?|(response )?error )?close$/.test(events.join(' ')))
    yield `emitted ${events.join(', ')}`;
}

function* hasOwnBytes({ call, outcome: { body, start } }, { users }) {
  const origin = call.redirect ? call.redirect.to : 'home';
  const user = origin === 'home' && users[call.user].login !== 'none' ? call.user : 'nobody';
  const right = bodyFor({ origin, user, path: pathOf(call), upload: uploadOf(call), size: call.size });
  if (body && !right.equals(body)) yield `got ${body.length} bytes that are not its ${right.length}`;
  if (start && !right.subarray(0, start.length).equals(start)) yield 'got a start that is not its own';
}

/** Every excuse lies in the call itself, so this also finds one that is failed by another's options or abort. */
function* succeedsIfItCan(caller, world) {
  const { error } = caller.outcome;
  if (error && !hasExcuse(caller, world))
    yield `failed with ${error.code ?? error.cause?.code}: ${error.message}`;
}

function hasExcuse({ call, hasLeft, outcome: { error } }, { draw, server, departures }) {
  const code = error instanceof TypeError ? error.cause?.code : error.code;
  if (hasLeft) return true;
  if (call.doom && code === (call.doom === 'guard' ? 'EADDRBLOCKED' : 'ETOOLARGE')) return true;
  if (call.leave.by === 'total' && code === 'ETIMEDOUT') return true;
  // Its own haste may also cost it robots.txt, or leave no proxy to try.
  if (call.leave.by === 'idle' && ['ETIMEDOUT', 'EROBOTS', 'EPROXY'].includes(code)) return true;
  const metSilence =
    draw.client.badProxy === 'silent' && departures.some((one) => one.call === call && one.isByBadProxy);
  if (metSilence && code === 'ETIMEDOUT') return true;

  const met = server.log.filter((entry) => entry.call === call).map(({ mishap }) => mishap);
  const isRetried = draw.client.retry && call.method !== 'POST';
  // A hasty call spends its retries on its own timeouts.
  if (!isRetried || call.leave.by === 'idle') return met.some((mishap) => mishap && mishap !== 'slow');
  return met.includes('cut') && !(call.method === 'GET' && draw.server.ranges);
}

function* failsIfItMust({ call, outcome: { body } }, { server }) {
  if (call.doom === 'maxBytes' && body?.length > 100) yield 'got more than its maxBytes';
  if (call.doom === 'guard' && (body || server.log.some((entry) => entry.call === call)))
    yield 'got past its guard';
}

function* postsOnce({ call }, { server }) {
  const deeds = server.log.filter((entry) => entry.call === call && entry.wasActedOn).length;
  if (call.method === 'POST' && deeds > 1) yield `was acted on ${deeds} times`;
}

function* keepsCredentials({ server }) {
  for (const { origin, call, headers, login } of server.log) {
    const sent = headers.authorization ?? headers.cookie;
    if (origin === 'other' && sent) yield `call ${call.id} took "${sent}" to the other origin`;
    if (login === 'wrong') yield `call ${call.id} of ${call.user} logged in with "${sent}"`;
    if (headers['proxy-authorization']) yield `call ${call.id} took the proxy's login to an origin`;
  }
}

function* uploadsWhole({ server }) {
  for (const { call, upload } of server.log)
    if (upload && !upload.equals(uploadOf(call))) yield `call ${call.id} was acted on with the wrong upload`;
}

function* countsNonces({ server }) {
  const seen = new Set();
  for (const { call, headers, mishap } of server.log) {
    // After a reset, the very same request may go out again on a new connection.
    if (!headers.authorization?.startsWith('Digest') || mishap === 'reset' || mishap === 'cut') continue;
    const { nonce, nc } = digestFields(headers.authorization);
    const use = `${call.user} sent the count ${nc} of ${nonce}`;
    if (seen.has(use)) yield `${use} twice`;
    seen.add(use);
  }
}

/** A cache or a decorator may take its time after the stages have chosen, and they do not choose again for that. */
const choosesLast = ({ client }) => !client.cache && !client.decorator.pauses;

/** Whether the client is sure to have heard the answer, and before it sent the next request. */
const wasHeard = ({ call, mishap }) => !call.leave && !mishap;

/** Only a queue of one puts the requests in an order that the server can rely on. */
function* sendsNewestLogin({ draw, server }) {
  if (draw.client.throttle.concurrency !== 1 || !choosesLast(draw)) return;
  const refused = new Set();
  const newestCookie = {};
  // The request of a call that has left may still arrive, out of its turn.
  for (const entry of server.log.filter(({ origin, call }) => origin === 'home' && !call.leave)) {
    const { call, headers, status, newCookie } = entry;
    if (refused.has(headers.authorization)) yield `call ${call.id} sent a token that had been refused`;
    if (Number(headers.cookie?.split('-')[1]) < newestCookie[call.user])
      yield `call ${call.id} sent a replaced cookie`;
    if (!wasHeard(entry)) continue;
    if (status === 401 && headers.authorization?.startsWith('Bearer')) refused.add(headers.authorization);
    if (newCookie) newestCookie[call.user] = newCookie;
  }
}

function* restsProxy({ draw, departures }) {
  // If the good proxy can come under suspicion too, the bad one may rightly get another try.
  const isHasty = ({ leave }) => leave.by === 'total' || leave.by === 'idle';
  if (!draw.server.calm || draw.calls.some(isHasty) || !choosesLast(draw)) return;
  const tries = departures.filter(({ isByBadProxy }) => isByBadProxy);
  const failed = tries.find(({ call, knownAt }) => knownAt && !call.leave);
  // The rest began at some time after the first try, however slow the machine is.
  const again = failed && tries.find(({ at }) => at > failed.knownAt && at < tries[0].at + SHORTEST_REST);
  if (again) yield `call ${again.call.id} went to the proxy that call ${failed.call.id} had found bad`;
}

/** A busy machine can shrink the gap between two readings of the clock, but not the time since an earlier moment. */
function* keepsCrawlDelay({ draw, server, departures }) {
  const leastGap = draw.server.crawlDelay * 1000 * 0.75;
  for (const { servedAt, headers } of server.log) {
    const later = departures.filter(
      ({ at, host }) => at > servedAt && host === (headers.host ?? headers[':authority']),
    );
    const early = later.find(({ at }, index) => at < servedAt + index * leastGap);
    if (early) return yield `call ${early.call.id} went out too soon`;
  }
}
