import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { assert } from 'chai';

const files = readdirSync('src', { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => name.replaceAll('\\', '/'));

/** Every import, those of types included, as `[from, to]`. */
const imports = files.flatMap((file) =>
  Array.from(
    readFileSync(`src/${file}`, 'utf8').matchAll(/(?: from |import\()'(\.[^']*)\.js'/g),
    ([, target]) => [file, path.posix.join(path.posix.dirname(file), `${target}.ts`)],
  ).filter(([from, to]) => from !== to),
);

function assertNoCircle(edges) {
  const cleared = new Set();
  function visit(node, trail) {
    assert.notInclude(trail, node, [...trail, node].join(' > '));
    if (cleared.has(node)) return;
    for (const [from, to] of edges) if (from === node) visit(to, [...trail, node]);
    cleared.add(node);
  }
  for (const [from] of edges) visit(from, []);
  return cleared.size;
}

/** The two folders, side by side, that an import crosses between. Nothing if one holds the other. */
function foldersCrossed(ends) {
  const [from, to] = ends.map((file) => file.split('/').slice(0, -1));
  const depth = from.findIndex((name, index) => name !== to[index]);
  return depth < 0 || depth >= to.length
    ? []
    : [[from, to].map((folder) => folder.slice(0, depth + 1).join('/'))];
}

describe('the source', () => {
  it('has no circle of imports, those of types included', () => {
    assert.isAbove(assertNoCircle(imports), 100);
  });

  it('has no two folders that import each other, directly or by way of a third', () => {
    assert.isAbove(assertNoCircle(imports.flatMap(foldersCrossed)), 20);
  });
});
