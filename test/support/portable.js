import { assert } from 'chai';

export { pattern } from './pattern.js';
export { seeded } from './seeded.js';

export const { origin, otherOrigin, runtime, transport } = globalThis.testEnvironment;
export const inNode = runtime === 'node';
/** XHR hands over a body that is not read as text only when it is whole. */
export const streams = transport !== 'xhr';
export const asPieces = (req) => (streams ? req : req.setEncoding('utf8'));
export const MiB = 1024 * 1024;

/** The options, on the transport under test. */
export const via = (options) => ({ ...globalThis.testEnvironment.options, ...options });

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Lets both ends of a loopback socket see what has happened to it. On a busy machine, one long timer fires first. */
export async function socketsSettle() {
  for (let turn = 0; turn < 10; turn++) await sleep(2);
}

export const utf8 = (text) => new TextEncoder().encode(text);
export const textOf = (bytes) => new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);

/** A URL that gives these replies in turn. See ./scripted-server.js for what a reply can say. */
export async function script(...replies) {
  const base64 = (bytes) => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  const sent = replies.map(({ bytes, ...reply }) => (bytes ? { ...reply, base64: base64(bytes) } : reply));
  const id = await (await fetch(`${origin}/script`, { method: 'POST', body: JSON.stringify(sent) })).text();
  const log = async () => (await fetch(`${origin}/log/${id}`)).json();
  return { url: `${origin}/s/${id}`, otherUrl: `${otherOrigin}/s/${id}`, log };
}

export async function eventually(check, what = String(check)) {
  for (let tries = 0; tries < 500; tries++) {
    if (await check()) return;
    await sleep(10);
  }
  assert.fail(`never came true: ${what}`);
}

export const disconnected = (site, index = 0) =>
  eventually(async () => {
    const entry = (await site.log())[index];
    return entry?.closed && !entry.finished;
  }, 'the server sees the disconnect');

export function concat(chunks) {
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) {
    whole.set(chunk, at);
    at += chunk.length;
  }
  return whole;
}

const wordsOf = (bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

export function assertBytes(actual, expected) {
  assert.equal(actual.length, expected.length, 'length');
  const { length } = actual;
  const [one, other] = [actual, expected].map(wordsOf);
  let at = 0;
  while (at + 4 <= length && one.getInt32(at) === other.getInt32(at)) at += 4;
  while (at < length && actual[at] === expected[at]) at++;
  assert.equal(at, actual.length, 'the first byte that differs');
}

export async function sha256(bytes) {
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', bytes));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** Reads a request, and resolves a little after `close` with all that it did. */
export function outcome(req, { read = true } = {}) {
  const result = { events: [] };
  const chunks = [];
  for (const event of ['response', 'end', 'error', 'close']) req.on(event, () => result.events.push(event));
  req.on('error', (error) => (result.error = error)).on('response', (res) => (result.res = res));
  if (read) req.on('data', (chunk) => chunks.push(chunk));
  return new Promise((resolve) => req.on('close', resolve))
    .then(() => sleep(2))
    .then(() => ({
      ...result,
      bytes: concat(chunks),
      get text() {
        return textOf(this.bytes);
      },
    }));
}

/** Asserts one error with this code, then `close`, and no `end`. */
export async function failure(req, code) {
  const { events, error } = await outcome(req);
  assert.deepEqual(
    events.filter((event) => event !== 'response'),
    ['error', 'close'],
  );
  if (code) assert.equal(error.code, code, error.stack);
  return error;
}

export async function rejection(promise, code) {
  const error = await promise.then(
    () => assert.fail('it did not fail'),
    (reason) => reason,
  );
  if (code) assert.equal(error.code, code, error.stack);
  return error;
}

export async function toArray(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

export async function* chunked(...chunks) {
  yield* chunks;
}
