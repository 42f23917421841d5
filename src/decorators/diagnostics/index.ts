import { extensionPoints } from '../../core/toolkit.js';
import { debugLine, debugRequested } from '../../platform/index.js';
import { warnOfForeignOptions } from './foreign-options.js';
import { traceCall } from './trace.js';

/** Gives every hyperquext function the `trace` option, and warnings for the options of other clients. */
export function supportDiagnostics(): void {
  extensionPoints.callStarted = (stream) => {
    const { trace = debugRequested } = stream.reqopts;
    warnOfForeignOptions(stream.reqopts);
    if (trace) traceCall(stream, typeof trace === 'function' ? trace : debugLine);
  };
}
