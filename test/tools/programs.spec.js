// Tools that patch the process. Each client runs under each in a process of its own.
import { assert } from 'chai';
import { CLIENTS, NODES, runNode } from './project.js';

const WITH_UNDICI = [...CLIENTS, 'hyperquext on undici', 'createClient on undici'];

// The newest nock and msw need Node 22 or later.
for (const [tool, program, nodes, clients] of [
  ['nock-13', 'mocked.cjs', NODES, CLIENTS],
  ['nock-14', 'mocked.cjs', NODES, CLIENTS],
  ['nock-newest', 'mocked.cjs', ['latest'], CLIENTS],
  ['msw-2', 'mocked.cjs', NODES, CLIENTS],
  ['msw-newest', 'mocked.cjs', ['latest'], CLIENTS],
  ['OpenTelemetry', 'traced.cjs', NODES, CLIENTS],
  ['zone.js', 'promises.cjs', NODES, WITH_UNDICI],
  ['bluebird', 'promises.cjs', NODES, WITH_UNDICI],
]) {
  for (const node of nodes) {
    describe(`${tool} on Node ${node}`, () => {
      for (const client of clients) {
        it(`works with ${client}`, async () => {
          const { code, stdout, stderr } = await runNode(node, program, client, tool);
          if (code !== 0) assert.fail(`ended with ${code}\n${stdout}${stderr}`);
          assert.match(stdout, /^\d\d+ passed$/m);
        });
      }
    });
  }
}
