import { randomUUID } from 'node:crypto';
import path from 'node:path';
import {
  getHeader,
  ignore,
  invalid,
  mergeHeaders,
  phasesOf,
  withQuery,
  type HeaderChanges,
  type HyperquextResponse,
  type OrUndefined,
  type ParsedOptions,
  type RequestFunction,
  type RequestOptions,
  type RequestProxy,
} from '../core/toolkit.js';
import { followRedirects } from '../decorators/redirects/index.js';
import type { RetryOptions } from '../decorators/retry/index.js';
import { checkDigest, parseIntegrity } from '../fetch/integrity.js';
import { HyperquextError } from '../platform/error.js';
import type { Progress } from '../platform/transport/types.js';
import { fileExistsError, findDestination } from './destination.js';
import { numbered } from './file-name.js';
import { Transfer } from './transfer.js';
import { PartialFile } from './partial-file.js';

export interface DownloadOptions extends RequestOptions {
  /**
   * The digest that the file must have, as in Subresource Integrity. Any other fails with `EINTEGRITY`.
   * @example 'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='
   */
  integrity?: string;
  /** `transferred` includes the bytes that were on disk already. */
  onProgress?: (progress: Progress) => void;
  /** Whether a file that is there is replaced. Default: yes if the destination names it, no in a folder. */
  overwrite?: boolean;
}

export interface Download {
  path: string;
  /** The size of the file. */
  bytes: number;
  /** The last response. */
  res: HyperquextResponse;
}

/** A download saves the bytes as the server sends them, so these features of the client are off. */
const RAW_BODY_OPTIONS = { decompress: false, metaRefresh: false, cache: false };
const MAX_NUMBERED_NAMES = 10_000;

/**
 * Saves a URL to a file, or into a folder that exists. The file appears only when it is whole, and the
 * same call goes on from where an earlier one was stopped.
 * @example const { path } = await download(createClient(), url, 'downloads');
 */
export async function download<Extra>(
  client: RequestFunction<Extra>,
  url: string | URL,
  destination: string | URL,
  given?: OrUndefined<DownloadOptions> & NoInfer<Extra>,
): Promise<Download> {
  const { integrity, onProgress, overwrite, ...options } = (given ?? {}) as DownloadOptions;
  const wanted = integrity ? parseIntegrity(integrity) : undefined;
  if (integrity && !wanted)
    throw invalid('integrity must be sha256-, sha384- or sha512- and a digest in base64');
  const request = ('extend' in client ? client : followRedirects(client)) as RequestFunction;
  const settings = optionsWithDefaults(request, url, options);
  const { href, query, method, headers, maxBytes, signal } = settings;
  const limits = phasesOf(settings.timeout);
  const deadline = limits.total && performance.now() + limits.total;
  if (getHeader(headers, 'range'))
    throw invalid('a download is of the whole file, and takes no Range header');

  const { path: target, realPath, isFolder } = await findDestination(destination, overwrite);
  const source = `${method} ${query ? withQuery(href, query as string) : href}`;
  const isResumable = method === 'GET';
  // Two POSTs to one URL may well give two files.
  const partialFile = isFolder
    ? new PartialFile(target, isResumable ? source : randomUUID(), source)
    : new PartialFile(path.dirname(realPath), path.basename(realPath), source);

  function send(more: HeaderChanges): RequestProxy {
    const own =
      options.headers && Symbol.iterator in options.headers
        ? mergeHeaders({}, options.headers)
        : options.headers;
    const plain = !getHeader(headers, 'accept-encoding') && { 'Accept-Encoding': 'identity' };
    return request(url, {
      ...options,
      ...RAW_BODY_OPTIONS,
      // One `total` covers all the requests of a download.
      ...(deadline && {
        timeout: { ...limits, total: Math.max(1, Math.ceil(deadline - performance.now())) },
      }),
      headers: { ...(own as HeaderChanges), ...plain, ...more },
    }).end();
  }

  try {
    await partialFile.open(signal ?? undefined);
    const transfer = new Transfer({
      send,
      partialFile,
      isResumable,
      maxRetries: 'extend' in client ? retriesOf(settings) : 0,
      algorithm: wanted?.algorithm,
      maxBytes,
      onProgress,
    });
    const res = await transfer.run();
    // The version is cleared during the check, so that if the check throws, `close` deletes the bytes.
    const { version } = partialFile;
    partialFile.version = undefined;
    if (wanted) checkDigest(wanted, transfer.hash!.digest('base64'));
    partialFile.version = version;
    if (isFolder)
      return {
        path: await moveInto(partialFile, target, partialFile.name!, Boolean(overwrite)),
        bytes: partialFile.size,
        res,
      };
    if (!(await partialFile.moveTo(realPath, overwrite !== false))) throw fileExistsError(target);
    return { path: target, bytes: partialFile.size, res };
  } catch (cause) {
    await partialFile.checkLock();
    const isDiskFull = /^(ENOSPC|EDQUOT)$/.test((cause as NodeJS.ErrnoException).code!);
    throw isDiskFull
      ? new HyperquextError('ENOSPC', `the disk is full: free some space for ${target}, and call again`, {
          cause,
        })
      : cause;
  } finally {
    await partialFile.close();
  }
}

/** Finds the client's defaults by making a call and aborting it before it is sent. */
function optionsWithDefaults(
  request: RequestFunction,
  url: string | URL,
  options: RequestOptions,
): ParsedOptions {
  return request(url, { ...options, body: null, json: undefined, form: undefined })
    .on('error', ignore)
    .abort().reqopts;
}

/** A `retry` function decides for itself, so nothing is repeated behind its back. */
function retriesOf({ retry = true, maxRetries = 2 }: ParsedOptions & RetryOptions): number {
  return typeof retry === 'number' ? retry : retry === true ? maxRetries : 0;
}

async function moveInto(
  partialFile: PartialFile,
  folder: string,
  name: string,
  overwrite: boolean,
): Promise<string> {
  for (let number = 0; number < MAX_NUMBERED_NAMES; number++) {
    const file = path.join(folder, numbered(name, number));
    if (await partialFile.moveTo(file, overwrite)) return file;
  }
  throw fileExistsError(path.join(folder, name));
}
