// What stands in a browser for the features of node.ts.
import { intercept, type Decorator } from '../core/toolkit.js';
import { unsupported } from '../platform/error.js';

function refusing(option: string): Decorator {
  return intercept<Record<string, unknown>>((options, next) => {
    if (options[option]) throw unsupported(option);
    return next(options);
  });
}

const doneByTheBrowser: Decorator = /* @__PURE__ */ intercept((options, next) => next(options));

export const allowAddress = /* @__PURE__ */ refusing('allowAddress');
export const digest = /* @__PURE__ */ refusing('digest');
export const robots = /* @__PURE__ */ refusing('robots');
export const rotateProxies = /* @__PURE__ */ refusing('proxy');
export { doneByTheBrowser as decompress, doneByTheBrowser as dnsCache };

export const sharedDigest = (): Decorator => digest;
export const sharedDnsCache = (): Decorator => doneByTheBrowser;
export const sharedRobots = (): Decorator => robots;
export const sharedRotation = (): Decorator => rotateProxies;
