import { CONTROL } from './measure.js';
import { compare, median } from './statistics.js';

const HEAD = ['Work', 'Compared', 'Speed', '90% interval', 'Control', 'Peak MiB'];
const MOST_CONTROL_ERROR = 0.1;

const line = (cells) => `| ${cells.join(' | ')} |`;
const medianOf = (sets, name, figure) => median(sets.flat().map((round) => round[name][figure]));

export const tableHead = () => [HEAD, HEAD.map(() => '---')].map(line).join('\n');

export function tableRows({ title, ours, peer, others }, sets) {
  const control = compare(sets, CONTROL, peer).ratio;
  const isSettled = Math.abs(control - 1) <= MOST_CONTROL_ERROR;
  return [[ours, peer], ...others]
    .map(([one, other], index) => {
      const { ratio, low, high } = compare(sets, one, other);
      const memory = [one, other].map((name) => Math.round(medianOf(sets, name, 'memory')));
      return line([
        index ? '' : title,
        `${one} / ${other}`,
        isSettled ? `**${ratio.toFixed(2)}**` : `${ratio.toFixed(2)}, unsettled`,
        `${low.toFixed(2)} to ${high.toFixed(2)}`,
        index ? '' : control.toFixed(2),
        memory[0] ? memory.join(' / ') : '',
      ]);
    })
    .join('\n');
}

/** Each client's speed, as a multiple of fetch's. */
export function chart({ title }, sets) {
  const bars = Object.keys(sets[0][0])
    .filter((name) => name !== CONTROL)
    .map((name) => [name, compare(sets, name, 'fetch').ratio])
    .sort((one, other) => other[1] - one[1]);
  const drawn = bars.map(([name, ratio], index) => {
    const [y, width] = [48 + index * 28, Math.round((ratio / bars[0][1]) * 420)];
    const fill = name.startsWith('create') ? '#0b7a75' : '#aab4bd';
    return `<text x="200" y="${y + 15}" text-anchor="end">${name}</text><rect x="210" y="${y}" width="${width}" height="20" rx="3" fill="${fill}"/><text x="${218 + width}" y="${y + 15}">${ratio.toFixed(1)}</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 ${60 + bars.length * 28}" font-family="sans-serif" font-size="14" fill="#1c2430">
<rect width="100%" height="100%" fill="#fff"/><text x="16" y="28" font-weight="bold">${title}: speed, where fetch is 1</text>
${drawn.join('\n')}
</svg>
`;
}
