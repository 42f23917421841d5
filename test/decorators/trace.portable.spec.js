import { assert } from 'chai';
import { createClient } from 'hyperquext/client';
import { inNode, outcome, script, via } from '../support/portable.js';

const client = createClient(via({ retryDelay: 0 }));

describe('an everyday call', () => {
  it('is traced hop by hop, without its secrets', async () => {
    const site = await script(
      { status: 503 },
      { status: 302, headers: { location: '?next=s3cret', 'set-cookie': 'id=s3cret; Max-Age=0' } },
      { body: 'ok' },
    );
    const lines = [];
    const options = {
      trace: (line) => lines.push(line),
      cache: 'memory',
      query: { key: 's3cret' },
      headers: { 'X-Api-Key': 's3cret', 'X-Shown': 'yes' },
    };
    await outcome(client(`${site.url.replace('//', '//me:s3cret@')}?s3cret`, options));
    const text = lines.join('\n');
    assert.notMatch(text, /s3cret|bWU6/);
    assert.match(
      text,
      /cache: nothing stored.*> GET \/s\/\d+\?…&key=….*x-shown: yes.*connection to 127.*firstByte.*< HTTP.* 503.*retry in 0 ms.*503.*cache: not stored.*\* done/s,
    );
    if (inNode) assert.match(text, /redirect: 302 to .*\?next=…/);
  });
});
