// A caller's dispatcher shows its connections only on undici's diagnostics channels.
import { subscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';

let subscribed = false;
let connectionsBegun = 0;
let awaited: { path: string; take(socket: Socket): void } | undefined;

function listen(): void {
  if (subscribed) return;
  subscribed = true;
  subscribe('undici:client:beforeConnect', () => connectionsBegun++);
  subscribe('undici:client:sendHeaders', (message) => {
    const { request, socket } = message as { request: { path: string }; socket: Socket };
    if (request.path === awaited?.path) awaited.take(socket);
    awaited = undefined;
  });
}

/** Call it as a request starts: undici writes the head before anything else runs. */
export function findSocket(path: string, take: (socket: Socket) => void): void {
  listen();
  awaited = { path, take };
  void Promise.resolve().then(() => (awaited = undefined));
}

/** Call it before dispatching. It calls back if no connection is begun for the request, which then waits in a queue. */
export function whenQueued(callback: () => void): void {
  listen();
  const before = connectionsBegun;
  // undici puts off a request with a streamed body by a microtask.
  void Promise.resolve()
    .then(() => {})
    .then(() => connectionsBegun === before && callback());
}
