import type { ParsedOptions } from '../request/options.js';

/** Options that carry a check to every hop made from them, whatever the stages in between change. */
export interface Guarded {
  hopGuard?: {
    /** Gives the options that the hop may be sent with, or throws. */
    check(options: ParsedOptions): ParsedOptions;
    /** Equal for guards that allow the same. */
    rules: unknown[];
  };
}
