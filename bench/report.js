const FIGURES = {
  rate: [(unit) => `${unit} a second`, 0],
  cpu: [(unit) => `CPU µs a ${unit.replace(/s$/, '')}`, 0],
  seconds: [() => 'seconds', 3],
  bytesEach: [() => 'bytes held for each', 0],
  memory: [() => 'peak MiB', 0],
  first: [() => "ms for a new process's first request", 2],
  hit: [() => 'ms for a hit', 2],
  save: [() => 'ms for a save', 2],
  range: [() => 'ms for a 10-byte range', 2],
  confirm: [() => 'ms from a 304 to the response', 2],
};
const COMPARED = {
  rate: 'speed',
  seconds: 'time',
  memory: 'peak memory',
  bytesEach: 'memory each',
  first: 'first request',
  hit: 'hit',
  save: 'save',
  range: 'range',
  confirm: '304',
};

export const median = (values) => values.toSorted((one, other) => one - other)[Math.floor(values.length / 2)];
const number = (value, digits) =>
  value.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });
const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** `samples` maps each client to its results, one for each round. */
export function markdown(
  { title, unit = 'requests', figures = ['rate', 'cpu', 'bytesEach', 'memory'], targets },
  samples,
  { withTargets } = {},
) {
  const shown = figures.filter((figure) => figure in Object.values(samples)[0][0]);
  const rows = Object.entries(samples).map(([client, results]) => [
    client,
    ...shown.map((figure) => number(median(results.map((result) => result[figure])), FIGURES[figure][1])),
  ]);
  const verdicts = targets.map(({ ours, peer, figure, bound, above }) => {
    // Each round is compared with itself, so that a slow spell of the machine hits both sides.
    const ratio = median(samples[ours].map((result, round) => result[figure] / samples[peer][round][figure]));
    const met = above ? ratio >= bound : ratio <= bound;
    return [
      `${COMPARED[figure]}: ${ours} / ${peer}`,
      `**${number(ratio, 2)}**`,
      `${above ? '≥' : '≤'} ${bound}${met ? '' : ', MISSED'}`,
    ].slice(0, withTargets ? 3 : 2);
  });
  return `### ${title}\n\n${table(['', ...shown.map((figure) => FIGURES[figure][0](unit))], rows)}\n\n${table(['ratio', 'measured', ...(withTargets ? ['target'] : [])], verdicts)}\n`;
}

export function chart({ title }, samples) {
  const bars = Object.entries(samples)
    .filter(([client]) => !client.includes('interceptors'))
    .map(([client, results]) => [client, median(results.map(({ rate }) => rate))])
    .sort((one, other) => other[1] - one[1]);
  const drawn = bars.map(([client, rate], index) => {
    const [y, width] = [48 + index * 28, Math.round((rate / bars[0][1]) * 420)];
    const fill = client.startsWith('hyperquext') ? '#0b7a75' : '#aab4bd';
    return `<text x="200" y="${y + 15}" text-anchor="end">${client}</text><rect x="210" y="${y}" width="${width}" height="20" rx="3" fill="${fill}"/><text x="${218 + width}" y="${y + 15}">${number(rate, 0)}</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 ${60 + bars.length * 28}" font-family="sans-serif" font-size="14" fill="#1c2430">
<rect width="100%" height="100%" fill="#fff"/><text x="16" y="28" font-weight="bold">${title}: requests a second</text>
${drawn.join('\n')}
</svg>
`;
}
