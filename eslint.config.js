import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const NODE = {
  group: ['node:*', '**/platform/node/*'],
  message: 'Only platform/node/ and the Node-only entries may use Node.',
};
const BROWSER = {
  group: ['**/platform/browser/*'],
  message: 'The build picks the platform: import platform/index.js.',
};
const upwards = (...folders) => ({
  group: [...folders.map((folder) => `**/${folder}/*`), '../index.js', '../client.js', '../undici.js'],
  message: 'Imports point one way: entries, then features, then core, then the platform.',
});
const FEATURES = ['decorators', 'decorquest', 'streams', 'server'];

const restrict = (files, patterns) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

export default [
  { ignores: ['dist', 'api', '.examples'] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: ['test*/**'], languageOptions: { globals: globals.mocha } },
  ...typescript.configs.recommended.map((config) => ({ ...config, files: ['**/*.ts'] })),
  {
    files: ['src/**/*.ts'],
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      '@typescript-eslint/ban-ts-comment': ['error', { 'ts-ignore': 'allow-with-description' }],
    },
  },
  restrict(['src/*.ts'], [NODE, BROWSER]),
  restrict(['src/{decorators,decorquest,streams}/**'], [NODE, BROWSER, upwards('server')]),
  restrict(['src/server/**', 'src/undici.ts'], [BROWSER, upwards()]),
  restrict(['src/core/**'], [NODE, BROWSER, upwards(...FEATURES)]),
  restrict(['src/platform/**'], [upwards('core', ...FEATURES)]),
  restrict(['src/platform/browser/**'], [NODE, upwards('core', ...FEATURES)]),
  {
    files: ['src/**/*.ts'],
    ignores: ['src/platform/**', 'src/server/**'],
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
      ],
    },
  },
];
