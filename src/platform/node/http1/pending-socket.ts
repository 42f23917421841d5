import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';

/** Stands in for a socket that is still being opened, for a caller that cannot wait for it. */
export function pendingSocket(opening: PromiseLike<Socket>, secure: boolean): Socket {
  let socket: Socket | undefined;
  const standIn = new Duplex({
    construct(ready) {
      opening.then((opened) => {
        socket = opened;
        opened.on('data', (chunk) => standIn.push(chunk) || opened.pause());
        opened.on('end', () => standIn.push(null)).on('error', (error) => standIn.destroy(error));
        standIn.emit('connect');
        if (secure) opened.once('secureConnect', () => standIn.emit('secureConnect'));
        ready();
      }, ready);
    },
    read: () => socket!.resume(),
    write: (chunk: Buffer, _encoding, written) => socket!.write(chunk, written),
    final: (ended) => socket!.end(ended),
    destroy(error, done) {
      socket?.destroy();
      done(error);
    },
  });
  return Object.assign(standIn, { address: () => socket?.address() ?? {} }) as unknown as Socket;
}
