import type { ConnectionOptions } from '../connect/options.js';
import { givenAgent } from './given-agent.js';

type Options = ConnectionOptions & { proxy?: unknown; setDefaultHeaders?: boolean; allowAddress?: unknown };

/** The first option that is set and that the other transports cannot honour. */
export function optionOnlyForNodeHttp(options: Options): string | undefined {
  if (options.agent && !options.tunnel && givenAgent(options)) return 'agent';
  if (options.proxy) return 'proxy without proxyquest and tunnelquest';
  if (options.setHost === false) return 'setHost: false';
  if (options.setDefaultHeaders === false) return 'setDefaultHeaders: false';
  if (options.allowAddress) return 'allowAddress';
  if (options.createConnection) return 'createConnection';
  if (options.insecureHTTPParser) return 'insecureHTTPParser';
  if (options.joinDuplicateHeaders) return 'joinDuplicateHeaders';
  if (options.uniqueHeaders) return 'uniqueHeaders';
  if (options.defaultPort) return 'defaultPort';
  return options.socket ? 'socket' : undefined;
}
