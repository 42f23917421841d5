export { environmentProxy } from './environment.js';
export { asDirectHop, withoutStrayProxyLogin } from './login.js';
export { sendThroughProxy } from './send.js';
