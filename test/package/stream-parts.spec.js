// The browser build has its own emitter and string decoder. Node's are the oracle.
import { EventEmitter } from 'node:events';
import { StringDecoder } from 'node:string_decoder';
import { assert } from 'chai';
import { createResponse } from '../../dist/browser/index.js';
import { seeded } from '../support/seeded.js';

const METHODS =
  'on addListener once prependListener prependOnceListener off removeAllListeners emit emit'.split(' ');

function historyOf(emitter, seed) {
  const random = seeded(seed);
  const pick = (list) => list[random(list.length)];
  const history = [];
  let steps = 0;
  // A listener takes a step too, so that lists change while they are gone through.
  const listeners = [0, 1, 2].map((id) => (value) => {
    history.push(`${id} heard ${value}`);
    step();
  });
  function step() {
    if (steps++ > 60) return;
    const [method, name] = [pick(METHODS), pick(['a', 'b'])];
    const result = emitter[method](name, method === 'emit' ? steps : pick(listeners));
    history.push(
      result === emitter || result,
      emitter.listeners(name).map((one) => listeners.indexOf(one)),
    );
  }
  emitter.setMaxListeners(0).on('newListener', (name) => history.push(`new at ${name}`));
  while (steps <= 60) step();
  return history;
}

describe("the browser's streams", () => {
  it('tell listeners as Node does', () => {
    for (let seed = 1; seed <= 300; seed++)
      assert.deepEqual(
        historyOf(createResponse(), seed),
        historyOf(new EventEmitter(), seed),
        `seed ${seed}`,
      );
  });

  it('throw an error that nobody listens for', () => {
    assert.throws(() => createResponse().emit('error', new Error('lost')), 'lost');
  });

  for (const encoding of ['utf8', 'UTF-8', 'utf16le', 'ucs-2', 'latin1', 'binary', 'base64', 'hex']) {
    it(`decode ${encoding} as Node does, wherever the bytes are cut`, async () => {
      const bytes = Buffer.concat([
        Buffer.from('\ufeffaé€😀😀'),
        Buffer.from('😀', 'utf16le'),
        Buffer.of(0xff, 0xe2, 0x82),
      ]);
      for (let at = 0; at <= bytes.length; at++) {
        const parts = [bytes.subarray(0, at), bytes.subarray(at)];
        const body = (async function* () {
          yield* parts;
        })();
        let text = '';
        for await (const piece of createResponse({ body }).setEncoding(encoding)) text += piece;
        const oracle = new StringDecoder(encoding);
        assert.equal(text, parts.map((part) => oracle.write(part)).join('') + oracle.end(), `cut at ${at}`);
      }
    });
  }
});
