import { withHidden } from '../core/errors.js';
import { givenCallback, givenOptions, givenUri, parseOptions } from '../core/request/arguments.js';
import type { ParsedOptions } from '../core/request/options.js';
import { withVerbs } from '../core/request/verbs.js';
import type { ProxyStream } from '../core/stream.js';
import type { Callback, Hyperquext, RequestFunction, RequestProxy } from '../core/types.js';
import { nextTick } from '../platform/index.js';
import { getFinalRequestFromHyperquext, getResponseFromClientRequest } from './helpers.js';
import type { PluginProxy } from './plugin-proxy.js';
import { noteSibling, SIBLINGS } from './siblings.js';

export type ParsedRequestFunction<Extra = object> = (
  uri: string,
  options: ParsedOptions & Extra,
  callback: Callback | undefined,
) => RequestProxy;

/** Lets a decorator take every form of the arguments while it handles only `(uri, options, callback)`. */
export function parseArgs<Extra = object>(request: ParsedRequestFunction<Extra>): Hyperquext<Extra> {
  return withVerbs<Extra>((first?: unknown, second?: unknown, third?: unknown) => {
    const given = givenOptions(first, second);
    const options = parseOptions(givenUri(first), given);
    const siblings: ProxyStream[] = [];
    withHidden(options.headers, { [SIBLINGS]: siblings });
    const proxy = request(options.uri, options as ParsedOptions & Extra, givenCallback(first, second, third));
    const outer = proxy as unknown as PluginProxy;
    // A request that the plugin makes on the side, for a token say, has another URL.
    for (const inner of siblings.splice(0)) if (inner.reqopts?.uri === options.uri) outer.enclose?.(inner);
    return noteSibling(given, outer);
  });
}

/** Turns an option on for the decorators inside, and takes what it attached off the response after use. */
export function consumeForcedOption<Extra>(
  request: RequestFunction<Extra>,
  option: string,
): Hyperquext<Extra> {
  return parseArgs<Extra>((uri, options, callback) => {
    if (!option || Reflect.get(options, option)) return request(uri, options, callback);
    const proxy = request(uri, { ...options, [option]: true }, callback);
    getFinalRequestFromHyperquext(proxy, (_, finalRequest) => {
      getResponseFromClientRequest(finalRequest, (_, response) => {
        nextTick(() => {
          for (const holder of [response, response.request, proxy.reqopts]) delete holder[option as never];
        });
      });
    });
    return proxy;
  });
}
