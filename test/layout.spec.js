import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { assert } from 'chai';

describe('the source', () => {
  it('has no circle of imports, those of types included', () => {
    const cleared = new Set();
    function visit(file, trail) {
      assert.notInclude(trail, file, [...trail, file].join(' > '));
      if (cleared.has(file)) return;
      for (const [, target] of readFileSync(file, 'utf8').matchAll(/ from '(\.[^']*)\.js'/g))
        visit(path.join(path.dirname(file), `${target}.ts`), [...trail, file]);
      cleared.add(file);
    }
    for (const name of readdirSync('src', { recursive: true }))
      if (name.endsWith('.ts')) visit(path.join('src', name), []);
    assert.isAbove(cleared.size, 100);
  });
});
