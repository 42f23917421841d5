// A handler under test: node examples/servertest.js
import assert from 'node:assert/strict';
import { json } from 'node:stream/consumers';
import { servertest } from 'hyperquext/servertest';

async function add(req, res) {
  const { a, b } = await json(req);
  res.end(JSON.stringify({ sum: a + b }));
}

const { statusCode, body } = await servertest(add, '/', {
  method: 'POST',
  json: { a: 2, b: 3 },
  encoding: 'json',
}).result();
assert.deepEqual(body, { sum: 5 });
console.log(statusCode, body);
