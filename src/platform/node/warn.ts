import { onceEach } from '../util/once-each.js';

export const warnOnce = onceEach((message) => process.emitWarning(message, 'HyperquextWarning'));

/** As `util.debuglog` reads it, without loading that. */
export const debugRequested: boolean = /(^|,)(\*|hyperquext\*?)(,|$)/i.test(process.env.NODE_DEBUG ?? '');

export function debugLine(line: string): void {
  process.stderr.write(`${line}\n`);
}
