import { getHeader, type ParsedOptions } from '../../core/toolkit.js';

/** The file is shared between calls, so a header that is not known to be free of secrets stays out. */
const DESCRIBING_THE_CRAWLER = [
  'User-Agent',
  'From',
  'Accept',
  'Accept-Charset',
  'Accept-Language',
  'Sec-CH-UA',
  'Sec-CH-UA-Mobile',
  'Sec-CH-UA-Platform',
  'Sec-Fetch-Dest',
  'Sec-Fetch-Mode',
  'Sec-Fetch-Site',
  'Sec-Fetch-User',
];

/** The headers of a page's request by which a site may decide whether to answer at all. */
export function crawlerHeaders({ headers }: ParsedOptions): Record<string, string | undefined> {
  return Object.fromEntries(DESCRIBING_THE_CRAWLER.map((name) => [name, getHeader(headers, name)]));
}
