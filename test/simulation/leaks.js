// Looks for what is left once the calls are over, while the servers still keep their side open.
import { getEventListeners } from 'node:events';
import { existsSync, readdirSync, readlinkSync } from 'node:fs';
import { comesTrue, endsInTime, runningTimeouts } from './clock.js';
import { TRANSPORTS } from './transports.js';

/** Sockets, HTTP/2 sessions' among them, and timers. Those that lie idle in a pool do not hold the process. */
function heldResources() {
  return process
    .getActiveResourcesInfo()
    .filter((kind) => /TCP|Timeout|FSReq|CloseReq|FileHandle/.test(kind));
}

/** Things take a moment to close, so only what is still there after a long wait counts. */
export async function findLeaks(world) {
  let leaks;
  await comesTrue(() => (leaks = [...leftBehind(world)]).length === 0);
  return leaks.map((leak) => `leaves nothing: ${leak}`);
}

function* leftBehind({ draw, server, network, callers, folder }) {
  const held = heldResources();
  if (held.length) yield `the process is held by ${held.join(', ')}`;
  if (runningTimeouts()) yield 'the timer of a timeout still runs';
  if (server.open.size) yield `${server.open.size} requests are still open at the server`;
  if (!TRANSPORTS[draw.client.transport].pools && network.connections()) yield 'a connection is open';
  for (const { call, signal, source, stream, readLater } of callers) {
    if (getEventListeners(signal, 'abort').length) yield `the signal of call ${call.id} has a listener`;
    if (call.upload.from === 'stream' && !source.destroyed) yield `the body of call ${call.id} is open`;
    if (stream && !readLater && !stream.closed) yield `the stream of call ${call.id} has not closed`;
  }
  for (const file of openFiles()) if (file.startsWith(folder)) yield `${file} is open`;
  for (const file of filesIn(folder)) if (/lock-|\.tmp$/.test(file)) yield `${file} is on the disk`;
}

/** Only Linux tells. */
function openFiles() {
  if (!existsSync('/proc/self/fd')) return [];
  return readdirSync('/proc/self/fd').flatMap((fd) => unlessGone(() => readlinkSync(`/proc/self/fd/${fd}`)));
}

const filesIn = (folder) => unlessGone(() => readdirSync(folder, { recursive: true }));

function unlessGone(look) {
  try {
    return look();
  } catch (error) {
    if (error.code === 'ENOENT') return [];
    throw error;
  }
}

/** The throttle's slots cannot be seen, so this fills them all at once. */
export async function findHeldSlots({ draw, client, network }) {
  const { concurrency } = draw.client.throttle;
  if (!concurrency) return [];
  const options = {
    robots: false,
    cache: false,
    bearer: false,
    proxy: network.proxies && network.proxies.good,
  };
  const isOtherUsed = draw.calls.some(({ redirect }) => redirect.to === 'other');
  for (const origin of isOtherUsed ? ['home', 'other'] : ['home']) {
    const gather = (_, index) => client(`${network[origin]}/gather/${concurrency}/${index}`, options).bytes();
    if (!(await endsInTime(Promise.all(Array.from({ length: concurrency }, gather)))))
      return [`leaves nothing: a slot of the ${origin} origin is held`];
  }
  return [];
}
