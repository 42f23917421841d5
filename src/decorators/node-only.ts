import { intercept, type Decorator } from '../core/toolkit.js';
import { unsupported } from '../platform/error.js';

/** What stands in a browser for a feature that needs Node: it refuses the option. */
export function refusing<Options extends object>(option: keyof Options & string): Decorator<Options> {
  return intercept<Options>((options, next) => {
    if (options[option]) throw unsupported(option);
    return next(options);
  });
}
