// jest and vitest. Each runs once on each Node, with one test file for each way of setting it up.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { assert } from 'chai';
import { CLIENTS, NODES, runNode, toolsProject } from './project.js';

const TIMERS = {
  real: 'real timers',
  before: 'timers faked before our modules load',
  after: 'timers faked after our modules load',
};

const JEST = [
  ['node', 'node', { testEnvironment: 'node' }],
  ['jsdom', 'browser', { testEnvironment: 'jsdom' }],
  [
    'jsdom',
    'node',
    { testEnvironment: 'jsdom', testEnvironmentOptions: { customExportConditions: ['node'] } },
  ],
].flatMap(([environment, build, config]) =>
  Object.keys(TIMERS).map((timers) => {
    const file = `jest-${environment}-${build}-${timers}.test.cjs`;
    return {
      title: `in ${environment} with the ${build} build and ${TIMERS[timers]}`,
      file,
      code: `require('./suite.cjs')({ test, clock: jest, timers: '${timers}', build: '${build}' });`,
      config: {
        ...config,
        testMatch: [`<rootDir>/${file}`],
        transform: {},
        fakeTimers: { enableGlobally: timers === 'before' },
      },
    };
  }),
);

const VITEST = Object.keys(TIMERS).map((timers) => ({
  title: `with ${TIMERS[timers]}`,
  file: `vitest-${timers}.test.mjs`,
  code: `
    import { createRequire } from 'node:module';
    import { test, vi } from 'vitest';
    const suite = createRequire(import.meta.url)('./suite.cjs');
    ${timers === 'before' ? 'vi.useFakeTimers();' : ''}
    suite({ test, clock: vi, timers: '${timers}', build: 'node' });`,
}));

const JEST_CONFIG = JSON.stringify({ projects: JEST.map(({ config }) => config) });

for (const [runner, setups, command] of [
  [
    'jest',
    JEST,
    [
      'node_modules/jest/bin/jest.js',
      '--config',
      JEST_CONFIG,
      '--runInBand',
      '--forceExit',
      '--no-watchman',
      '--cacheDirectory=.cache',
      '--json',
    ],
  ],
  [
    'vitest',
    VITEST,
    ['node_modules/vitest/vitest.mjs', 'run', 'vitest-', '--reporter=default', '--reporter=json'],
  ],
]) {
  for (const node of NODES) {
    describe(`${runner} on Node ${node}`, () => {
      let ended, report;

      before(async () => {
        const project = await toolsProject();
        for (const { file, code } of setups) project.write(file, code);
        rmSync(project.path('report.json'), { force: true });
        ended = await runNode(node, ...command, '--testTimeout=60000', '--outputFile=report.json');
        assert.isTrue(existsSync(project.path('report.json')), ended.stderr);
        report = JSON.parse(readFileSync(project.path('report.json'), 'utf8'));
      });

      for (const { title, file } of setups) {
        for (const client of CLIENTS) {
          it(`works with ${client}, ${title}`, () => {
            const { assertionResults, message } = report.testResults.find(({ name }) => name.endsWith(file));
            const result = assertionResults.find((test) => test.title === client);
            if (result?.status !== 'passed') assert.fail(result?.failureMessages.join('\n') ?? message);
          });
        }
      }

      it('ends well, with no error outside a test', () => {
        if (ended.code !== 0) assert.fail(`ended with ${ended.code}\n${ended.stderr.slice(-2000)}`);
      });
    });
  }
}
