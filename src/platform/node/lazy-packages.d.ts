/** A CommonJS file that requires the package, written by scripts/build/node.js. */
declare module 'lazy:*' {
  /** Undefined under a bundler that does not read CommonJS. */
  const requirePackage: ((name: string) => unknown) | undefined;
  export default requirePackage;
}
