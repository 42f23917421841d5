/** Written by scripts/build/node.js. It has no default under a bundler that does not read CommonJS. */
declare module 'hyperquext-lazy-packages' {
  const loaders: Record<string, (() => unknown) | undefined> | undefined;
  export default loaders;
}
