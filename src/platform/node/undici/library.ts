import { HyperquextError } from '../../error.js';
import { load } from '../load.js';
import { warnOnce } from '../warn.js';

let major: number | undefined;

/** The major version of the undici that is installed. Throws if we cannot send by it. */
export function undiciMajor(): number {
  if (major) return major;
  const version = installedVersion();
  const [first = 0, minor = 0, patch = 0] = version.split('.').map((part) => parseInt(part));
  if (first < 7) throw needsUndici(`undici 7 or later, not ${version}`);
  if (first === 7 && minor >= 26 && (minor < 30 || (minor === 30 && patch < 4))) {
    warnOnce(
      `undici ${version} can kill the process when a response ends under backpressure: npm install undici@^7.30.4`,
    );
  }
  return (major = first);
}

function installedVersion(): string {
  try {
    load('undici');
    return load('undici/package.json').version;
  } catch (cause) {
    throw needsUndici('undici', cause);
  }
}

function needsUndici(which: string, cause?: unknown): HyperquextError {
  const cure = 'npm install undici, or undici@7 on Node 20';
  return new HyperquextError('EUNSUPPORTED', `hyperquext/undici needs ${which}: ${cure}`, { cause });
}
