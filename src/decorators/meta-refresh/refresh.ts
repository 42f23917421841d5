export interface Refresh {
  seconds: number;
  /** Undefined for a page that reloads itself. */
  url: string | undefined;
}

/** The HTML standard's "shared declarative refresh steps". Undefined if the value is not valid. */
export function parseRefresh(content: string): Refresh | undefined {
  const [time, seconds] = /^[\t\n\f\r ]*(?=[\d.])(\d*)[\d.]*/.exec(content) ?? [];
  if (time === undefined) return undefined;
  const afterTime = content.slice(time.length);
  if (!/^($|[;,\t\n\f\r ])/.test(afterTime)) return undefined;
  const rest = afterTime.replace(/^[\t\n\f\r ]*[;,]?[\t\n\f\r ]*/, '');
  const url = rest.replace(/^url[\t\n\f\r ]*=[\t\n\f\r ]*/i, '');
  const unquoted = /^["']/.test(url) ? url.slice(1).split(url[0]!, 1)[0] : url;
  return { seconds: Number(seconds), url: rest ? unquoted : undefined };
}

export interface HtmlScan {
  /** The `content` of each `<meta http-equiv="refresh">`. */
  refreshes: string[];
  base?: string | undefined;
  /** Whether the text goes past the head. */
  inBody: boolean;
}
