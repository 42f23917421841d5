// The plugin protocol of hyperquext 0.2. Core knows nothing of it but the extension points.
import { callOf } from '../core/call.js';
import { extensionPoints } from '../core/extension-points.js';
import { afterReading, nextTick } from '../platform/index.js';
import { sendThroughStream } from './send-through.js';
import { noteSibling } from './siblings.js';
import { withResponseAsItStands } from './swapped-response.js';

/** Each entry that makes streams calls this, since a plugin may be put around any of them. */
export function supportOriginalPlugins(): void {
  extensionPoints.streamMade = noteSibling;
  extensionPoints.sendThrough = sendThroughStream;
  extensionPoints.settleResponse = withResponseAsItStands;
  extensionPoints.scheduleResponse = (request, handOver) => {
    const pluginListens = request.listenerCount('response') > 1 || !callOf(request);
    // A tick lets plugins see the response first, and comes before any flow that they start.
    if (pluginListens) nextTick(handOver);
    else afterReading(handOver);
  };
}
