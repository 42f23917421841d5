import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const NODE = {
  group: ['node:*', '**/platform/node/**'],
  message: 'Only platform/node/ and the Node-only entries may use Node.',
};
const BROWSER = {
  group: ['**/platform/browser/**'],
  message: 'The build picks the platform: import platform/index.js.',
};
const upwards = (...folders) => ({
  group: [...folders.map((folder) => `**/${folder}/**`), '../client.js', '../undici.js'],
  message: 'Imports point one way: entries, then features, then core, then the platform.',
});
const FEATURES = ['decorators', 'decorquest', 'streams', 'server', 'fetch', 'download'];
const DOOR = { regex: '/core/(?!toolkit\\.js$)', message: 'Features reach core through core/toolkit.js.' };
/** The files that a browser build never reads: a `node.ts`, and what only such a file imports. */
const NODE_SIDE = [
  'src/**/node.ts',
  'src/decorators/{allow-address,decompress,digest,robots}/**',
  'src/decorators/dns-cache.ts',
  'src/decorators/cookies/jar-adapters.ts',
  'src/decorators/proxy/!(options|browser).ts',
  'src/decorators/cache/stores/file/**',
  'src/decorators/cache/identity/route.ts',
];
const NODE_ONLY = ['src/{server,download}/**', 'src/undici.ts'];

const restrict = (files, patterns) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

export default [
  { ignores: ['dist', 'api', '.cache', '.examples'] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: ['test*/**'], languageOptions: { globals: globals.mocha } },
  ...typescript.configs.recommended.map((config) => ({ ...config, files: ['**/*.ts'] })),
  {
    files: ['src/**/*.ts'],
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      'no-restricted-syntax': [
        'error',
        { selector: "[operator='instanceof'][right.name='Promise']", message: 'Use isThenable.' },
      ],
      '@typescript-eslint/ban-ts-comment': ['error', { 'ts-ignore': 'allow-with-description' }],
    },
  },
  restrict(['src/index.ts'], [NODE, BROWSER]),
  restrict(['src/client.ts'], [NODE, BROWSER, DOOR]),
  restrict(
    ['src/{decorators,decorquest,streams,fetch}/**'],
    [NODE, BROWSER, DOOR, upwards('server', 'download')],
  ),
  restrict(['src/fetch/**'], [NODE, BROWSER, DOOR]),
  restrict([...NODE_SIDE, ...NODE_ONLY], [BROWSER, DOOR, upwards()]),
  restrict(['src/download/**'], [BROWSER, DOOR]),
  restrict(['src/original/**'], [NODE, BROWSER, upwards(...FEATURES)]),
  restrict(['src/core/**'], [NODE, BROWSER, upwards('original', ...FEATURES)]),
  restrict(['src/platform/**'], [upwards('core', 'original', ...FEATURES)]),
  restrict(['src/platform/browser/**'], [NODE, upwards('core', 'original', ...FEATURES)]),
  {
    files: ['src/**/*.ts'],
    ignores: ['src/platform/**', ...NODE_SIDE, ...NODE_ONLY, 'src/**/browser.ts', 'src/fetch/**'],
    rules: {
      'no-restricted-globals': [
        'error',
        'window',
        'document',
        'location',
        'navigator',
        'self',
        'globalThis',
        'process',
        'Buffer',
        'fetch',
        'setTimeout',
        'setImmediate',
        'queueMicrotask',
        'TextDecoder',
        'TextEncoder',
        'crypto',
      ],
    },
  },
];
