import type { Socket } from 'node:net';

const MAX_FOR_EACH_KEY = 256;
const SWEEP_INTERVAL = 30_000;

interface Idle {
  socket: Socket;
  bytesRead: number;
  swept: boolean;
}

/** Kept-alive sockets between requests. They do not hold the process open. */
export class IdleSockets {
  readonly #byKey = new Map<string, Idle[]>();
  #sweeping = false;

  take(key: string): Socket | undefined {
    const list = this.#byKey.get(key);
    for (let idle; (idle = list?.pop());) {
      const { socket, bytesRead } = idle;
      // Bytes that came unasked would be taken for the next response.
      if (socket.writable && socket.bytesRead === bytesRead) return socket.ref();
      socket.destroy();
    }
    return undefined;
  }

  put(key: string, socket: Socket): void {
    let list = this.#byKey.get(key);
    if (!list) this.#byKey.set(key, (list = []));
    if (list.length >= MAX_FOR_EACH_KEY) return void socket.destroy();
    list.push({ socket: socket.unref(), bytesRead: socket.bytesRead, swept: false });
    this.#sweepSoon();
  }

  /** One sweep closes what the last one found idle too, which costs less than a timer for each socket. */
  #sweepSoon(): void {
    if (this.#sweeping) return;
    this.#sweeping = true;
    setTimeout(() => {
      this.#sweeping = false;
      for (const [key, list] of this.#byKey) {
        for (const idle of list) {
          if (idle.swept) idle.socket.destroy();
          idle.swept = true;
        }
        const open = list.filter(({ socket }) => !socket.destroyed);
        if (open.length) this.#byKey.set(key, open);
        else this.#byKey.delete(key);
      }
      if (this.#byKey.size) this.#sweepSoon();
    }, SWEEP_INTERVAL).unref();
  }
}
