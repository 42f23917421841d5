import type { Decorator } from '../../core/toolkit.js';
import { refusing } from '../node-only.js';
import type { RotateProxiesOptions } from './options.js';

export const sharedRotation = (): Decorator<RotateProxiesOptions> => refusing('proxy');
