// The browser build reads `./browser/` wherever a file of this folder names `./node/`.
export * from './node/index.js';
export * from './streams.js';
