import { assert } from 'chai';
import hyperquext from 'hyperquext';
import { createClient } from 'hyperquext/client';
import { delaying } from '../support/plugins.js';
import { MiB, pattern, script, sleep, toArray, transport, via } from '../support/portable.js';

function record(req, event) {
  const reports = [];
  req.on(event, (progress) => reports.push(progress));
  return reports;
}

function assertRisesTo(reports, transferred, total) {
  assert.deepEqual(reports.at(-1), { transferred, total });
  assert.isTrue(
    reports.every((report, index) => !index || report.transferred >= reports[index - 1].transferred),
  );
}

describe('progress', () => {
  for (const [name, request] of Object.entries({
    'the bare client': hyperquext,
    createClient: createClient(),
    'a plugin': delaying(hyperquext),
  })) {
    it(`is reported both ways through ${name}`, async () => {
      const { url } = await script({ size: MiB, interval: 15 });
      const req = request.post(url, via({ body: pattern(4 * MiB) }));
      const [up, down] = [record(req, 'uploadProgress'), record(req, 'downloadProgress')];
      await req.bytes();
      assertRisesTo(up, 4 * MiB, 4 * MiB);
      assertRisesTo(down, MiB, MiB);
      assert.isAbove(down.length, 1);
      if (!/fetch|xhr/.test(transport)) assert.isAbove(up.length, 10);
    });
  }

  it('does not start the flow, and counts what is read from `res`', async () => {
    const { url } = await script({ size: 1000, chunked: true });
    const req = hyperquext(url, via());
    const reports = record(req, 'downloadProgress');
    const res = await req.whenResponse();
    await sleep(50);
    assert.isEmpty(reports);
    await toArray(res);
    assertRisesTo(reports, 1000, undefined);
  });
});
