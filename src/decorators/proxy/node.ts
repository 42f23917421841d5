export { proxyquest, tunnelquest, withProxies } from './basequest.js';
export { asDirectHop } from './login.js';
