// Preloaded into other people's test programs, whose servers would listen on every interface.
const { Server } = require('node:net');

const { listen } = Server.prototype;

Server.prototype.listen = function (...args) {
  const port = typeof args[0] === 'function' ? 0 : Number(args[0] ?? 0);
  return listen.call(this, port, '127.0.0.1', ...args.filter((arg) => typeof arg === 'function'));
};
