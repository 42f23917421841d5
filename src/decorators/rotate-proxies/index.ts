import type { Decorator } from '../../core/toolkit.js';
import { sharedRotation } from './node.js';
import type { RotateProxiesOptions } from './options.js';

/** Chooses one proxy for each attempt, where `proxy` is a list or a function. Put it inside `retry`. */
export const rotateProxies: Decorator<RotateProxiesOptions> = (inner) => sharedRotation()(inner);
