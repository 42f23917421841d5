/** Refuses to dial an address that the option does not allow. Put it inside `followRedirects` and outside `cache`. */
export { allowAddress } from './node.js';
