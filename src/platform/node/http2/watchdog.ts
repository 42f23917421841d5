// On a protocol error, Node 20 sends a GOAWAY and never writes again, but emits nothing until the server closes.
import type { ClientHttp2Session } from 'node:http2';
import type { Socket } from 'node:net';
import { HyperquextError, ignore } from '../../error.js';
import { Timer } from '../../util/timers.js';
import { realClock } from '../host.js';

const INTERVAL = 400;
const PING_SIZE = 17;

/** Pings once when a session in use has stopped writing, and destroys it if that ping is discarded. */
export function watchForSilentEnd(session: ClientHttp2Session, socket: Socket, isInUse: () => boolean): void {
  let lastWritten = 0;
  /** No GOAWAY is among this many bytes. */
  let cleared = 0;
  let hasPinged = false;
  let timer: Timer;

  function look(): void {
    if (session.destroyed || session.closed) return;
    const written = socket.bytesWritten;
    const isSilent = written === lastWritten;
    if (isSilent && hasPinged && emptiesQueue(session) && socket.bytesWritten === written)
      return session.destroy(new HyperquextError('ERR_HTTP2_ERROR', 'the server broke the HTTP/2 protocol'));
    lastWritten = written;
    hasPinged = isSilent && written > cleared && isInUse() && session.ping(ignore);
    if (hasPinged) cleared = written + PING_SIZE;
    lookLater();
  }

  function lookLater(): void {
    timer = new Timer(INTERVAL, look, realClock).unref();
  }

  // The answer to a server's ping must not draw one of ours.
  session.on('ping', () => (cleared += PING_SIZE));
  session.on('close', () => timer.stop());
  lookLater();
}

/**
 * A reset makes Node flush its frames. A session that has ended discards them, and one behind a full socket
 * keeps them. In neither case is the stream that is reset here ever sent.
 */
function emptiesQueue(session: ClientHttp2Session): boolean {
  const queued = (): number => session.state.outboundQueueSize ?? 0;
  const before = queued();
  if (before === 0) return true;
  session.request({ ':method': 'OPTIONS', ':path': '*' }).on('error', ignore).destroy();
  return queued() <= before;
}
