import type { Hyperquext, RequestFunction } from '../types.js';
import { givenCallback, givenOptions, givenUri } from './arguments.js';

/** A function like `request` that always uses this method. */
export function bindMethod<Extra>(method: string, request: RequestFunction<Extra>): RequestFunction<Extra> {
  return (first?: unknown, second?: unknown, third?: unknown) => {
    const options = Object.assign({}, givenOptions(first, second));
    options.method = method.toUpperCase();
    const uri = givenUri(first);
    if (uri) options.uri = uri;
    // Decorators that read their own arguments expect the options first when there is no URL.
    const callback = givenCallback(first, second, third);
    return uri ? request(uri, options as never, callback) : request(options as never, callback);
  };
}

export function withVerbs<Extra>(request: RequestFunction<Extra>): Hyperquext<Extra> {
  const result = request as Hyperquext<Extra>;
  for (const verb of ['get', 'post', 'put', 'patch', 'delete', 'head'] as const) {
    result[verb] = bindMethod(verb, request);
  }
  return result;
}
