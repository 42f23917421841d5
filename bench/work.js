// What is measured. Each gives one step, which checks what came back and resolves to the units that it did.
import assert from 'node:assert/strict';
import { JSON_BODY, MiB, RECORDS } from './fixtures.js';

function checked(actual, expected, units = 1) {
  assert.equal(actual, expected);
  return units;
}

export const WORK = {
  json:
    (client, { url }) =>
    async () =>
      checked((await client.json(url)).text.length, JSON_BODY.text.length),
  post:
    (client, { url }) =>
    async () =>
      checked((await client.post(url, JSON_BODY)).text.length, JSON_BODY.text.length),
  text:
    (client, { url, size }) =>
    async () =>
      checked((await client.text(url)).length, size),
  count:
    (client, { url, size }) =>
    async () =>
      checked(await client.count(url), size),
  stream:
    (client, { url, size }) =>
    async () =>
      checked(await client.count(url), size, size / MiB),
  items:
    (client, { url, kind }) =>
    async () => {
      let count = 0;
      for await (const { id } of await client[kind](url)) if (Number(id) === count) count++;
      return checked(count, RECORDS, RECORDS);
    },
};
