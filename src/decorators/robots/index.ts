import type { Decorator } from '../../core/toolkit.js';
import { sharedRobots } from './node.js';
import type { RobotsOptions } from './options.js';

/** Obeys robots.txt (RFC 9309). Put it inside `followRedirects` and outside `decompress`. */
export const robots: Decorator<RobotsOptions> = (inner) => sharedRobots()(inner);
