import { unsupported } from '../../platform/error.js';

export function sendThroughProxy(): never {
  throw unsupported('proxy');
}

// A browser chooses its proxy itself, and its transport refuses the option.
const unchanged = <Value>(value: Value): Value => value;

export { unchanged as asDirectHop, unchanged as environmentProxy, unchanged as withoutStrayProxyLogin };
