import { assert } from 'chai';
import { printedBy } from '../support/child.js';
import { siteWithRobots } from '../support/robots-site.js';

async function check(file, { forbidden = [], allowed = [], token, options }) {
  const mayFetch = siteWithRobots(file);
  for (const path of [...forbidden, ...allowed])
    assert.equal(await mayFetch(path, token, options), allowed.includes(path), `${path} under\n${file}\n`);
}
const ONLY_STOCK = { forbidden: ['/stock'], allowed: ['/'] };

describe('the rules of robots.txt', () => {
  it('are not taken from a part of the file', async () => {
    const headers = { 'content-range': 'bytes 0-13/27' };
    for (const statusCode of [200, 206])
      assert.isFalse(await siteWithRobots('User-agent: *\n', { statusCode, headers })('/stock'));
  });

  it('find our token in a name that has more to it', async () => {
    for (const name of [
      'shelfbot*',
      'Shelfbot 1.0',
      'SHELFBOT/2',
      'shelfbot1.0',
      'shelfbot (+http://a.test)',
    ])
      await check(`User-agent: *\nDisallow: /\nUser-agent: ${name}\nDisallow: /stock`, ONLY_STOCK);
    for (const name of ['shelf', 'shelfbot-news', 'shelfbots', 'my shelfbot', '*bot', ''])
      await check(`User-agent: ${name}\nDisallow: /\nUser-agent: * all\nDisallow: /stock`, ONLY_STOCK);
  });

  it('keep apart names that differ in their digits', async () => {
    const file =
      'User-agent: bot\nDisallow: /a\nUser-agent: bot2\nDisallow: /b\nUser-agent: bot22\nDisallow: /c';
    await check(file, { token: 'bot', forbidden: ['/a'], allowed: ['/b', '/c'] });
    await check(file, { token: 'bot2', forbidden: ['/b'], allowed: ['/a', '/c'] });
  });

  it('end a group only at a User-agent line that follows a rule', async () => {
    for (const between of ['Sitemap: http://site.test/map.xml', 'Crawl-delay: 0', 'Host: site.test', '', '#'])
      await check(`User-agent: shelfbot\n${between}\nUser-agent: other\nDisallow: /stock`, ONLY_STOCK);
    await check('User-agent: shelfbot\nDisallow:\nUser-agent: *\nDisallow: /', { allowed: ['/'] });
    await check('User-agent: *\nDisallow: /\nUser-agent: shelfbot', { allowed: ['/'] });
    await check('Disallow: /\nUser-agent: *\nDisallow: /stock', ONLY_STOCK);
  });

  it('are read despite typing slips', async () => {
    for (const agent of ['useragent: *', 'User agent : *', 'User-agent *', '\ufeffUser-agents:*'])
      await check(`${agent}\nDisallow: /stock`, ONLY_STOCK);
    for (const key of [
      'Disallow',
      'disalow:',
      'dissallow:',
      'dissalow:',
      'diasllow:',
      'disallaw:',
      'Disallowed:',
    ])
      await check(`User-agent: *\n${key} /stock`, ONLY_STOCK);
    await check('User-agent: *\nDisallow /a:b\nDisallow / is not meant', {
      forbidden: ['/a:b'],
      allowed: ['/'],
    });
  });

  for (const [pattern, forbidden, allowed] of [
    ['/*?', ['/stock?', '/stock?a'], ['/stock', '/stock%3F']],
    ['/stock$', ['/stock'], ['/stock?', '/stocks', '/stock$']],
    ['/*.pdf$', ['/a.pdf', '/a.pdf.pdf'], ['/a.pdf?b', '/a.PDF']],
    ['/ab*ba$', ['/abba', '/ab/ba'], ['/aba']],
    ['*/b*', ['/b', '/a/bc'], ['/ab']],
    ['/a%2Ab', ['/a*b', '/a%2ab'], ['/ab', '/axb']],
    ['/a%24', ['/a$', '/a%24b'], ['/a']],
    ['/a$b', ['/a$b', '/a%24b'], ['/a', '/ab']],
    ['/a%2fb', ['/a%2Fb'], ['/a/b']],
    ['/%62az', ['/baz', '/b%61z'], ['/%2562az']],
    ['/voilà', ['/voilà', '/voil%c3%a0'], ['/voil%C3%A9']],
    ['/two words', ['/two%20words'], ['/two', '/two-words']],
    ['/go?to=https://a.test', ['/go?to=https://a.test', '/go?to=https%3A%2F%2Fa.test'], ['/go?to=a']],
    ['/*%2F', ['/a?b=%2f'], ['/a?b=/']],
    ['stock', [], ['/stock']],
  ])
    it(`match ${pattern}`, () => check(`User-agent: *\nDisallow: ${pattern}`, { forbidden, allowed }));

  it('judge a path that is sent as it is by where it leads', () =>
    check('User-agent: *\nDisallow: /stock', {
      forbidden: ['/a/../stock', '/a/%2e%2E/stock'],
      allowed: ['/stock/../a'],
      options: { pathAsIs: true },
    }));

  it('let the longest pattern decide, and Allow win a tie', () =>
    check('User-agent: *\nDisallow: /\nAllow: /a\nDisallow: /ab\nDisallow: /%63\nAllow: /c', {
      forbidden: ['/', '/ab'],
      allowed: ['/a', '/c'],
    }));

  it('come to an end with a pattern that would make a backtracking matcher run for ever', () =>
    check(`User-agent: *\nDisallow: /${'*a'.repeat(500)}*b$`, {
      forbidden: [`/${'a'.repeat(2000)}b`],
      allowed: [`/${'a'.repeat(2000)}`],
    }));

  describe('take memory', () => {
    /** The bytes that stay in use for each site, as a share of its file's. */
    async function heldShare(fileSource) {
      const printed = await printedBy(
        `import { siteWithRobots } from '${new URL('../support/robots-site.js', import.meta.url)}';
        const numbered = (count, line) => Array.from({ length: count }, (_, at) => line + at + '\\n').join('');
        const file = Buffer.from(${fileSource});
        const used = () => (gc(), gc(), process.memoryUsage().heapUsed);
        const sites = Array.from({ length: 40 }, () => siteWithRobots(file));
        for (const mayFetch of sites.slice(0, 10)) await mayFetch('/', 'bot1');
        const before = used();
        for (const mayFetch of sites) await mayFetch('/', 'bot1');
        console.log((used() - before) / (sites.length - 10) / file.length);`,
        { env: { ...process.env, NODE_OPTIONS: '--max-old-space-size=256' } },
      );
      return Number(printed);
    }

    it('in proportion to the file, with 3,000 agents over 3,000 rules', async () => {
      assert.isBelow(
        await heldShare("numbered(3000, 'User-agent: bot') + numbered(3000, 'Disallow: /page')"),
        2,
      );
    });

    it('for the rules alone, and not for the comments around them', async () => {
      const rules =
        'User-agent: a-crawler-with-a-long-name\\nCrawl-delay: 1\\nDisallow: /a-folder-with-a-long-name\\n';
      assert.isBelow(await heldShare(`'${rules}' + numbered(4000, '#'.repeat(100))`), 0.25);
    });
  });
});
