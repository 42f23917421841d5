import { refusing } from '../node-only.js';
import type { AllowAddressOptions } from './options.js';

export const allowAddress = /* @__PURE__ */ refusing<AllowAddressOptions>('allowAddress');
