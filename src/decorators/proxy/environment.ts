import type { ParsedOptions } from '../../core/toolkit.js';
import { warnOnce } from '../../platform/index.js';
import { givenAgent } from '../../platform/node/http1/given-agent.js';
import type { Basequest, TransportOptions } from '../../platform/transport/types.js';
import { parseProxy, type ProxyOptions } from './options.js';
import { isProxyAgent } from './login.js';

type Variables = Record<'http:' | 'https:' | 'exceptions', string | undefined>;

const PASSED_OVER =
  "a request with its own agent or createConnection does not use the environment's proxy: set the proxy option, or proxy: false";

function variable(name: string): string | undefined {
  return process.env[name] || process.env[name.toUpperCase()];
}

function readVariables(): Variables {
  // Under CGI a client's Proxy header arrives as HTTP_PROXY.
  const http = process.env.REQUEST_METHOD ? process.env.http_proxy : variable('http_proxy');
  const all = variable('all_proxy');
  return { 'http:': http || all, 'https:': variable('https_proxy') || all, exceptions: variable('no_proxy') };
}

/** The proxy that the environment names for a hop that has no `proxy` option. */
export function proxyFromEnvironment(options: TransportOptions & ProxyOptions): string | undefined {
  const host = (options.hostname ?? '').replace(/\.$/, '');
  if (options.proxy !== undefined || isLoopback(host)) return undefined;
  const variables = readVariables();
  const proxy = variables[options.protocol === 'https:' ? 'https:' : 'http:'];
  return proxy && !isExcepted(host, portOf(options), variables.exceptions ?? '') ? proxy : undefined;
}

/** Gives each hop that proxy, unless it has its own way out. */
export function environmentProxy<Extra extends ProxyOptions>(request: Basequest<Extra>): Basequest<Extra> {
  return (options, onResponse) => {
    const proxy = proxyFromEnvironment(options);
    if (!proxy) return request(options, onResponse);
    const agent = givenAgent(options);
    if (!agent && !options.createConnection) return request({ ...options, proxy }, onResponse);
    if (!isProxyAgent(agent)) warnOnce(PASSED_OVER);
    return request(options, onResponse);
  };
}

function portOf({ port, protocol }: TransportOptions): string {
  return String(port || (protocol === 'https:' ? 443 : 80));
}

function isLoopback(host: string): boolean {
  return /^(127\.[\d.]+|::1|::ffff:7f..:.*|(.+\.)?localhost)$/.test(host);
}

function isExcepted(host: string, port: string, exceptions: string): boolean {
  return exceptions
    .toLowerCase()
    .split(/[\s,]+/)
    .some((entry) => {
      if (entry === '*') return true;
      if (entry.includes('/')) return isInRange(host, entry);
      const [, name = entry, onlyPort = port] =
        /^\[(.*)\](?::(\d+))?$/.exec(entry) ?? /^([^:]*):(\d+)$/.exec(entry) ?? [];
      const domain = name.replace(/^\*?\.|\.$/g, '');
      return domain !== '' && onlyPort === port && (host === domain || host.endsWith(`.${domain}`));
    });
}

function isInRange(host: string, range: string): boolean {
  const [network = '', prefix] = range.split('/');
  const hostBits = bitsOf(host);
  const networkBits = bitsOf(network);
  return (
    hostBits !== '' &&
    hostBits.length === networkBits.length &&
    hostBits.startsWith(networkBits.slice(0, Number(prefix)))
  );
}

/** An IP address in binary digits, and nothing for a name. */
function bitsOf(address: string): string {
  const binary = (parts: string[], radix: number, width: number): string =>
    parts.map((part) => parseInt(part, radix).toString(2).padStart(width, '0')).join('');
  if (/^(\d+\.){3}\d+$/.test(address)) return binary(address.split('.'), 10, 8);
  if (!address.includes(':')) return '';
  const [before = '', after = ''] = address
    .split('::')
    .map((half) => binary(half.split(':').filter(Boolean), 16, 16));
  return before.padEnd(128 - after.length, '0') + after;
}

/** The proxy that a hop of a client goes through. */
export function proxyOf(options: ParsedOptions & ProxyOptions): URL | undefined {
  const proxy = options.proxy || proxyFromEnvironment(options as TransportOptions);
  return proxy ? parseProxy(proxy) : undefined;
}
