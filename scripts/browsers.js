// Finds the browsers that the tests drive, and installs Chromium if there is none.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { chromium, firefox } from 'playwright';
import { aptInstall, canUseApt, findProgram } from './programs.js';

function findChromium() {
  const downloaded = chromium.executablePath();
  return (
    process.env.CHROMIUM_PATH ??
    findProgram('chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable') ??
    (existsSync(downloaded) ? downloaded : undefined)
  );
}

export function findFirefox() {
  return process.env.FIREFOX_PATH ?? findProgram('firefox-esr', 'firefox');
}

export function launchChromium() {
  if (!findChromium()) {
    console.log('No Chromium found: installing one.');
    if (canUseApt()) aptInstall('chromium');
    else
      execFileSync(process.execPath, ['node_modules/playwright/cli.js', 'install', 'chromium'], {
        stdio: 'inherit',
      });
  }
  return chromium.launch({ executablePath: findChromium() });
}

export function launchFirefox() {
  // This channel drives an ordinary Firefox, where the default needs Playwright's own build.
  return firefox.launch({ channel: 'moz-firefox', executablePath: findFirefox() });
}
