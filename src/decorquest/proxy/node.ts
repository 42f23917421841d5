export { environmentProxy } from './node/environment.js';
export { asDirectHop, withoutStrayProxyLogin } from './node/login.js';
export { sendThroughProxy } from './node/send.js';
