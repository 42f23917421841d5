import { assert } from 'chai';
import { siteWithRobots } from '../support/robots-site.js';
import { seeded } from '../support/seeded.js';

const TOKENS = ['shelfbot', 'shelfbot-news', 'mj12bot'];
/** Each row has the spellings of one character of a path. */
const CHARACTERS = [['a', '%61'], ['b', '%62'], ['/'], ['~', '%7e', '%7E'], ['à', '%C3%A0', '%c3%a0']];
const OTHER_LINES = [
  '',
  '# Disallow: /',
  'Sitemap: http://site.test/map.xml',
  'Crawl-delay: 0',
  'Noindex: /a',
];

function drawing(seed) {
  const below = seeded(seed);
  const pick = (choices) => choices[below(choices.length)];
  const upTo = (most, make) => Array.from({ length: below(most + 1) }, make);
  function shuffled(items) {
    const left = [...items];
    return items.map(() => left.splice(below(left.length), 1)[0]);
  }
  return { below, pick, upTo, shuffled };
}

/** Sets of rules, each with the agents that it is for. */
function drawMeaning({ below, pick, upTo }) {
  const drawRule = () => ({
    allows: below(3) === 0,
    pattern: [['/'], ...upTo(3, () => pick([...CHARACTERS, ['*']])), ...upTo(1, () => ['$'])],
  });
  return Array.from({ length: 3 }, () => ({
    agents: [pick([...TOKENS, '*']), ...upTo(2, () => pick([...TOKENS, '*', 'other']))],
    rules: [drawRule(), ...upTo(4, drawRule)],
  }));
}

function layOut(meaning, { below, pick, upTo, shuffled }) {
  const line = (keys, value) => [
    pick(['', ' ', '\t']) + pick(keys) + pick([':', ': ', ' :\t', ' ']) + value + pick(['', ' ', ' # a: b']),
    ...upTo(1, () => pick(OTHER_LINES)),
  ];
  const agentLine = (agent) =>
    line(
      ['User-agent', 'USER-AGENT', 'useragent'],
      agent === '*' ? agent : pick([agent, agent.toUpperCase(), `${agent}/1.0`, `${agent}*`]),
    );
  const ruleLine = ({ allows, pattern }) =>
    line(allows ? ['Allow', 'allow'] : ['Disallow', 'DISALLOW', 'disalow'], pattern.map(pick).join(''));
  const wholeOrSplit = (items) => (below(2) ? [shuffled(items)] : items.map((item) => [item]));
  const groups = meaning.flatMap(({ agents, rules }) =>
    wholeOrSplit(agents).flatMap((named) =>
      wholeOrSplit(rules).map((listed) => [...named.flatMap(agentLine), ...listed.flatMap(ruleLine)]),
    ),
  );
  const text = shuffled(groups)
    .flat()
    .join(pick(['\n', '\r\n', '\r']));
  return pick([Buffer.from(text), Buffer.from(`\ufeff${text}`), Buffer.from(`\ufeff${text}`, 'utf16le')]);
}

/** The answer that the meaning itself gives, by regular expressions. */
function isAllowed(meaning, token, path) {
  const plain = (characters) => encodeURI(characters.map(([first]) => first).join(''));
  const groupsOf = (agent) => meaning.filter(({ agents }) => agents.includes(agent));
  const [decisive] = groupsOf(groupsOf(token).length ? token : '*')
    .flatMap(({ rules }) => rules)
    .filter(({ pattern }) => new RegExp(`^${plain(pattern).replaceAll('*', '.*')}`).test(plain(path)))
    .sort(
      (one, other) => plain(other.pattern).length - plain(one.pattern).length || other.allows - one.allows,
    );
  return decisive?.allows ?? true;
}

describe('robots.txt files that mean the same', () => {
  it('give the same answers in every layout', async () => {
    const seen = new Set();
    for (let seed = 0; seed < 60; seed++) {
      const draw = drawing(seed);
      const meaning = drawMeaning(draw);
      const files = Array.from({ length: 3 }, () => layOut(meaning, draw));
      const sites = files.map(siteWithRobots);
      for (let asked = 0; asked < 12; asked++) {
        const token = draw.pick([...TOKENS, 'unnamed']);
        const path = [['/'], ...draw.upTo(3, () => draw.pick(CHARACTERS))];
        const expected = isAllowed(meaning, token, path);
        seen.add(expected);
        for (const [index, mayFetch] of sites.entries()) {
          const spelled = path.map(draw.pick).join('');
          assert.equal(
            await mayFetch(spelled, token),
            expected,
            `seed ${seed}: ${token} ${spelled}\n${files[index]}\n`,
          );
        }
      }
    }
    assert.sameMembers([...seen], [true, false]);
  });
});
