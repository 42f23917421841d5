import { readFileSync } from 'node:fs';

export const MiB = 2 ** 20;
export const GiB = 2 ** 30;

/** 1 KiB as JSON. */
export const JSON_BODY = { text: 'x'.repeat(1013) };

/** In MiB. On Linux, maxRSS starts at what the parent process had. */
export function peakMemory() {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS / 1024;
  return /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1] / 1024;
}
