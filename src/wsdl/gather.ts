import { readFile, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { ContractError } from '../schema/errors.js';
import { ConfigurationError, LimitError } from '../support/errors.js';
import { isRecord } from '../support/options.js';
import { decodeXml } from '../xml/parse/decoder.js';
import type { SourceDocument } from './load/document.js';
import { type DocumentContent, type DocumentRequest, Gatherer, type GatherLimits } from './load/gatherer.js';
import { isRemote, reasonOf } from './load/locations.js';
import { checkInMemory, type WsdlInMemory, type WsdlSource } from './load/source.js';

export type { WsdlSource } from './load/source.js';

/** Where a contract's documents may come from. */
export interface GatherOptions {
  /** Local files that stand for URLs, or for namespaces imported with no location; or a JSON file of such pairs. */
  catalog?: Readonly<Record<string, string>> | string;
  /** Lets a local WSDL fetch the imports that it names by URL. */
  allowRemote?: boolean;
  /** Called as each document has been read. */
  onDocument?: (location: string) => void;
}

export type Download = (url: URL) => Promise<DocumentContent>;

/** What ends a load early. */
interface Deadline {
  readonly signal?: AbortSignal | undefined;
  readonly timeout?: number | undefined;
}

/** Reads a WSDL and all that it refers to, from memory, the disk and the network. */
export async function gatherDocuments(
  source: WsdlSource,
  { catalog, allowRemote, onDocument, signal, timeout }: GatherOptions & Deadline,
  limits: GatherLimits,
  download: Download,
): Promise<SourceDocument[]> {
  if (typeof source !== 'string' && !(source instanceof URL)) checkInMemory(source, 'a path, a URL or { xml }');
  // A dead host is a defect of the contract. But a caller who set a limit must hear that it was reached.
  const isFatal = (cause: unknown): boolean =>
    signal?.aborted === true ||
    cause instanceof ConfigurationError ||
    (cause as Error | undefined)?.name === 'AbortError' ||
    (timeout !== undefined && (cause as NodeJS.ErrnoException | undefined)?.code === 'ETIMEDOUT');
  const options = { limits, catalog: await readCatalog(catalog), allowRemote, onDocument, isFatal };
  const steps = new Gatherer(source, options).gather();

  const read = async (request: DocumentRequest): Promise<DocumentContent> => {
    signal?.throwIfAborted();
    return isRemote(request.url) ? download(request.url) : readLocal(request, limits, signal);
  };
  let step = steps.next();
  while (!step.done) {
    step = await read(step.value).then(
      (content) => steps.next(content),
      (error: unknown) => steps.throw(signal?.aborted ? signal.reason : error),
    );
  }
  if (signal?.aborted) {
    const cause: unknown = signal.reason;
    throw new ContractError(`Cannot read ${step.value[0]!.location}: ${reasonOf(cause)}`, { cause });
  }
  return step.value;
}

/** Reads a WSDL and the files that come with it, with no I/O. */
export function gatherFromMemory(source: WsdlInMemory, limits: GatherLimits): SourceDocument[] {
  checkInMemory(source, '{ xml }');
  // Offline, the steps ask for nothing, so the first is the last.
  return new Gatherer(source, { limits, offline: true }).gather().next().value as SourceDocument[];
}

async function readLocal(
  { url, imported }: DocumentRequest,
  { xmlBytes }: GatherLimits,
  signal: AbortSignal | undefined,
): Promise<DocumentContent> {
  const stats = await stat(url);
  if (stats.size > xmlBytes) throw new LimitError('xmlBytes', xmlBytes);
  if (!stats.isFile() && imported) throw new Error('it is not a file');
  return { content: await readFile(url, { signal }), charset: undefined, url };
}

async function readCatalog(catalog: GatherOptions['catalog'] = {}): Promise<Record<string, string>> {
  if (typeof catalog !== 'string') return catalog;
  try {
    const entries = JSON.parse(decodeXml(await readFile(catalog)).replace(/^\uFEFF/, '')) as Record<string, string>;
    if (!isRecord(entries) || Object.values(entries).some((file) => typeof file !== 'string')) {
      throw new Error('expected an object whose values are paths');
    }
    return Object.fromEntries(Object.entries(entries).map(([url, file]) => [url, resolve(dirname(catalog), file)]));
  } catch (cause) {
    throw new ContractError(`Cannot read the catalog ${catalog}: ${reasonOf(cause)}`, { cause });
  }
}
