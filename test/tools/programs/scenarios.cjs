// What every client must do under every tool. A scenario is a function of a client from clients.cjs.
const assert = require('node:assert/strict');
const { setTimeout: realTimeout, clearTimeout: clearRealTimeout } = require('node:timers');

const { origins, proxy } = JSON.parse(process.env.SERVERS);

const pause = (ms) => new Promise((resolve) => realTimeout(resolve, ms));

/** The scenarios of each origin in one object, with the origin in their names. */
const forOrigins = (list, scenariosOf) =>
  Object.fromEntries(
    list.flatMap((origin) =>
      Object.entries(scenariosOf(origin)).map(([name, scenario]) => [`${origin} ${name}`, scenario]),
    ),
  );

/** `who` is in every answer: 'real' or 'mock'. */
const basics = (origin, who) => ({
  GET: async (send) => assert.equal(await send(`${origin}/text`), `${who} café`),
  POST: async (send) => assert.equal(await send(`${origin}/echo`, { body: 'thé' }), `${who} thé`),
  gzip: async (send) => assert.equal(await send(`${origin}/gzip`), `${who} unzipped`),
  redirect: async (send) => assert.equal(await send(`${origin}/redirect`), `${who} café`),
  'network error': (send) =>
    assert.rejects(send(`${origin}/error`), (error) =>
      /ECONNRESET|ENETWORK|Network error/.test(`${error.code} ${error}`),
    ),
});

const direct = forOrigins(origins, (origin) => basics(origin, 'real'));

const reuse = forOrigins(origins, (origin) => ({
  async 'keep-alive'(send) {
    const ports = new Set();
    for (let i = 0; i < 5; i++) ports.add(JSON.parse(await send(`${origin}/seen`, { keepAlive: true })).port);
    assert.ok(ports.size < 5, 'no connection was reused');
  },
}));

const proxied = forOrigins(origins, (origin) => ({
  async 'through a proxy'(send) {
    assert.equal(await send(`${origin}/text`, { proxy }), 'real café');
    assert.equal(await send(`${origin}/echo`, { proxy, body: 'thé' }), 'real thé');
  },
}));

/** `advance` moves a fake clock. Without it the waits are real, and short. */
function waits(advance) {
  const ms = advance ? 10_000 : 20;
  async function elapse(pending) {
    if (!advance) return;
    assert.equal(await Promise.race([pending, pause(50).then(() => 'waiting')]), 'waiting');
    advance(ms);
  }
  return {
    async 'retry delay'(send) {
      let answer;
      await new Promise((onRetry, reject) => {
        answer = send(`${origins[0]}/flaky?${Math.random()}`, { retryDelay: ms, onRetry });
        answer.then(() => reject(new Error('answered without a retry')), reject);
      });
      await elapse(answer);
      assert.equal(await answer, 'real at last');
    },
    async timeout(send) {
      const outcome = send(`${origins[0]}/never`, { total: ms }).catch((error) => error.code ?? error);
      await elapse(outcome);
      assert.equal(await outcome, 'ETIMEDOUT');
    },
  };
}

/** Runs the scenarios in turn, up to the first that hangs, and rejects with every failure. */
async function check(scenarios, send) {
  const failures = [];
  for (const [name, scenario] of Object.entries(scenarios)) {
    let timer;
    const outcome = await Promise.race([
      scenario(send).catch((error) => void failures.push(`${name}: ${error?.stack ?? error}`)),
      new Promise((resolve) => (timer = realTimeout(resolve, 5000, 'hung'))),
    ]);
    clearRealTimeout(timer);
    if (outcome !== 'hung') continue;
    failures.push(`${name}: no answer`);
    break;
  }
  if (failures.length > 0) throw new Error(failures.join('\n'));
  return Object.keys(scenarios).length;
}

/** Runs a whole program, on the client that its first argument names. */
function main(scenarios) {
  const send = require('./clients.cjs')[process.argv[2]]();
  check(scenarios, send).then(
    (count) => process.stdout.write(`${count} passed\n`, () => process.exit(0)),
    (error) => process.stderr.write(`${error.message}\n`, () => process.exit(1)),
  );
}

module.exports = { origins, proxy, forOrigins, basics, direct, reuse, proxied, waits, check, main };
