import { undiciRequest } from './library.js';

const PLAIN_OR_TLS = ['http', 'https'];

/** What a seed draws from. With `pools`, idle connections may stay open once the calls are over. */
export const TRANSPORTS = {
  'node:http': { schemes: PLAIN_OR_TLS, pools: false, options: () => ({ keepAlive: false }) },
  'node:http with keepAlive': { schemes: PLAIN_OR_TLS, pools: true, options: () => ({ keepAlive: true }) },
  undici: { schemes: PLAIN_OR_TLS, pools: true, options: () => ({ basequest: undiciRequest() }) },
  'HTTP/2': { schemes: ['https'], pools: true, options: () => ({ http2: true }) },
};
