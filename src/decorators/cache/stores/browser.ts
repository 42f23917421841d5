import { unsupported } from '../../../platform/error.js';

export function fileStore(): never {
  throw unsupported('a file cache');
}
