// The features that need Node. For a browser, the build reads browser.ts in place of this file.
export { allowAddress } from './allow-address/index.js';
export { decompress } from './decompress/index.js';
export { digest, sharedDigest } from './digest/index.js';
export { dnsCache, sharedDnsCache } from './dns-cache.js';
export { rotateProxies, sharedRotation } from './proxy/rotation.js';
export { robots, sharedRobots } from './robots/index.js';
