// Plays one draw from start to end.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Account } from './accounts.js';
import { Caller } from './callers.js';
import { check } from './checks.js';
import { buildClient, loginOf } from './client.js';
import { comesTrue, endsInTime } from './clock.js';
import { findHeldSlots, findLeaks } from './leaks.js';
import { openNetwork } from './network.js';
import { Server } from './server.js';

/** Resolves with what went wrong, and with the server's log. */
export async function simulate(draw) {
  const world = await createWorld(draw);
  try {
    return { faults: await play(world), log: world.server.log };
  } finally {
    world.network.close();
    rmSync(world.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** All that the parts of one seed share. */
async function createWorld(draw) {
  const byName = (make) => Object.fromEntries(draw.users.map((user) => [user.name, make(user)]));
  const world = {
    draw,
    wave: 0,
    users: byName((user) => user),
    accounts: byName((user) => new Account(user)),
    folder: realpathSync(mkdtempSync(path.join(tmpdir(), 'hyperquext-simulation-'))),
    signal: new AbortController().signal,
    departures: [],
    onArrival: {},
  };
  world.server = new Server(world);
  world.network = await openNetwork(draw.client, (...exchange) => world.server.answer(...exchange));
  world.logins = byName((user) => loginOf(user, world));
  world.client = buildClient(world);
  world.callers = draw.calls.map((call) => new Caller(call, world));
  return world;
}

async function play(world) {
  const { callers } = world;
  // The calls of a wave start together, and meet what the waves before have left in the client.
  for (; callers.some(({ call }) => call.wave >= world.wave); world.wave++) {
    const wave = callers.filter(({ call }) => call.wave === world.wave);
    if (!(await endsInTime(Promise.all(wave.map((caller) => caller.run())))))
      return wave
        .filter(({ outcome }) => !outcome)
        .map(({ call }) => `endsOnce: call ${call.id} never ended`);
    await nextTurn();
  }
  const leaks = await findLeaks(world);
  if (leaks.length) return [...leaks, ...check(world)];
  const heldSlots = await findHeldSlots(world);
  if (!(await endsInTime(Promise.all(callers.map((caller) => caller.readLater?.())))))
    return ['endsOnce: a response that lay unread never ended'];
  await comesTrue(() => callers.every(({ stream, events }) => !stream || events.includes('close')));
  return [...heldSlots, ...check(world)];
}
