import { setTimeout as sleep } from 'node:timers/promises';
import { assert } from 'chai';
import {
  DATA,
  END_STREAM,
  itBothWaysAtOnce,
  PING,
  requestsTo,
  serveFrames,
  WINDOW_UPDATE,
} from '../../support/http2.js';
import { eventually, MiB } from '../../support/portable.js';

/** Time for a session to be looked at three times. */
const WATCHDOG_ROUNDS = 1200;
const POST = { method: 'POST', body: 'once' };

describe('an HTTP/2 server that takes its time', function () {
  this.timeout(60_000);

  itBothWaysAtOnce('is pinged just once while it is slow, and may still answer', async ({ bare }) => {
    const server = await serveFrames(async (peer, id) => {
      await eventually(() => peer.received(PING).length);
      await sleep(WATCHDOG_ROUNDS);
      peer.reply(id);
    });
    assert.equal(await bare(server.url, POST).text(), 'ok');
    assert.lengthOf(server.peers[0].received(PING), 1);
  });

  itBothWaysAtOnce('is not taken for broken while it leaves an upload unread', async ({ bare }) => {
    const server = await serveFrames(async (peer, id) => {
      const room = Buffer.of(16, 0, 0, 0);
      peer.send(WINDOW_UPDATE, 0, 0, room).send(WINDOW_UPDATE, 0, id, room).socket.pause();
      await sleep(2 * WATCHDOG_ROUNDS);
      peer.socket.resume();
      await eventually(() => peer.frames.some((frame) => frame.type === DATA && frame.flags & END_STREAM));
      await peer.ping();
      peer.reply(id);
    });
    assert.equal(await bare(server.url, { method: 'POST', body: Buffer.alloc(16 * MiB) }).text(), 'ok');
    assert.equal(requestsTo(server), 1);
  });
});
