import type { Decorator } from '../../core/toolkit.js';
import { refusing } from '../node-only.js';
import type { RobotsOptions } from './options.js';

export const sharedRobots = (): Decorator<RobotsOptions> => refusing('robots');
