import { readFile, stat } from 'node:fs/promises';
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isBuiltInNamespace } from '../schema/compile/built-in-schemas.js';
import { ContractError } from '../schema/errors.js';
import { isStruct } from '../schema/values/rules.js';
import { LimitError } from '../support/errors.js';
import { getOwn } from '../support/own-keys.js';
import { quote } from '../support/quote.js';
import type { XmlLimits } from '../xml/limits.js';
import { decodeXml } from '../xml/parse/decoder.js';
import { type Reference, SourceDocument } from './document.js';

/** A path, a URL, or the WSDL itself. `base` is the path or URL that its relative imports start from. */
export type WsdlSource = string | URL | { readonly xml: string | Uint8Array; readonly base?: string | URL };

/** Where a contract's documents may come from. */
export interface GatherOptions {
  /** Local files that stand for URLs, or for namespaces imported with no location; or a JSON file of such pairs. */
  catalog?: Readonly<Record<string, string>> | string;
  /** Lets a local WSDL fetch the imports that it names by URL. */
  allowRemote?: boolean;
  /** Called as each document has been read. */
  onDocument?: (location: string) => void;
}

export type Download = (url: URL) => Promise<{ content: Uint8Array; charset: string | undefined; url: URL }>;

interface Place {
  /** What its relative references start from. */
  readonly url: URL | undefined;
  /** The file that it came from; none if it came over the network, or as text with no base. */
  readonly file: URL | undefined;
}

const isRemote = (url: URL): boolean => url.protocol === 'http:' || url.protocol === 'https:';

function toUrl(location: string | URL): URL {
  if (location instanceof URL) return location;
  if (!/^(https?|file):/i.test(location)) return pathToFileURL(location);
  if (URL.canParse(location)) return new URL(location);
  throw new ContractError(`${quote(location.replace(/\/\/.*@/, '//'))} is not a valid URL`);
}

function checkSource(source: unknown): void {
  const { xml } = Object(source) as { xml?: unknown };
  if (typeof source === 'string' || source instanceof URL || typeof xml === 'string' || xml instanceof Uint8Array)
    return;
  throw new ContractError(`Cannot load a WSDL: expected a path, a URL or { xml }, got ${quote(source)}`);
}

/** The place of a document for errors: a short path, or a URL with no password or secret in its query. */
function label(url: URL): string {
  if (url.protocol !== 'file:') {
    return url.href
      .replace(/\/\/[^/]*@/, '//')
      .replace(/([?&][^=&]*(?:key|token|pass|secret|sig)[^=&]*=)[^&]*/gi, '$1***');
  }
  const path = fileURLToPath(url);
  const near = relative(process.cwd(), path);
  return near === '' || near.startsWith('..') || isAbsolute(near) ? path : near;
}

/** Why a document could not be read, without the URL that a transport's error starts with. */
function reasonOf(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return code === 'ENOENT' ? 'there is no such file' : message.replace(/^https?:\S+: (?=the server)/, '');
}

async function readCatalog(catalog: GatherOptions['catalog'] = {}): Promise<Record<string, string>> {
  if (typeof catalog !== 'string') return catalog;
  try {
    const entries = JSON.parse(decodeXml(await readFile(catalog)).replace(/^\uFEFF/, '')) as Record<string, string>;
    if (!isStruct(entries) || Object.values(entries).some((file) => typeof file !== 'string')) {
      throw new Error('expected an object whose values are paths');
    }
    return Object.fromEntries(Object.entries(entries).map(([url, file]) => [url, resolve(dirname(catalog), file)]));
  } catch (cause) {
    throw new ContractError(`Cannot read the catalog ${catalog}: ${reasonOf(cause)}`, { cause });
  }
}

/** Reads a WSDL and all that it refers to. An import that fails is recorded on its reference, not thrown. */
export async function gatherDocuments(
  source: WsdlSource,
  options: GatherOptions,
  limits: XmlLimits & { readonly imports: number },
  download: Download,
): Promise<SourceDocument[]> {
  checkSource(source);
  const catalog = await readCatalog(options.catalog);
  const places = new Map<SourceDocument, Place>();
  const known = new Map<string, SourceDocument>();
  let attempts = 0;
  let bytes = 0;

  const listed = (key: string | undefined): URL | undefined => {
    const file = key === undefined ? undefined : getOwn(catalog, key);
    return file === undefined ? undefined : toUrl(file);
  };

  const add = (content: string | Uint8Array, location: string, place: Place, charset?: string): SourceDocument => {
    if ((bytes += Buffer.byteLength(content)) > limits.xmlBytes) throw new LimitError('xmlBytes', limits.xmlBytes);
    const document = new SourceDocument(content, location, limits, charset);
    places.set(document, place);
    options.onDocument?.(location);
    return document;
  };

  const open = async (url: URL, file = listed(url.href) ?? (isRemote(url) ? undefined : url)) => {
    const key = (file ?? url).href;
    let document = known.get(key);
    if (document) return document;
    if (attempts++ > limits.imports) throw new LimitError('imports', limits.imports);
    if (file) {
      const stats = await stat(file);
      if (stats.size > limits.xmlBytes) throw new LimitError('xmlBytes', limits.xmlBytes);
      if (!stats.isFile() && places.size > 0) throw new Error('it is not a file');
      document = add(await readFile(file), label(file), { url, file });
    } else {
      const fetched = await download(url);
      document =
        known.get(fetched.url.href) ?? add(fetched.content, label(url), { url: fetched.url, file }, fetched.charset);
      known.set(fetched.url.href, document);
    }
    known.set(key, document);
    return document;
  };

  const follow = async ({ node, attribute }: Reference, from: Place): Promise<SourceDocument | undefined> => {
    const location = node.get(attribute)?.trim().replaceAll('\\', '/');
    const namespace = node.get('namespace');
    const url = location && URL.canParse(location, from.url?.href) ? new URL(location, from.url) : undefined;
    const mapped = listed(url?.href) ?? listed(location || namespace);
    if (mapped) return open(url ?? mapped, mapped);
    if (!location || (isBuiltInNamespace(namespace ?? '') && (!url || URL.canParse(location)))) return undefined;
    if (!url) throw new Error('a WSDL given as text needs a "base" or a "catalog" to find its imports');
    if (from.file && !URL.canParse(location) && !location.startsWith('//')) {
      const beside = new URL(location.replace(/%(?![\da-f]{2})/gi, '%25'), from.file);
      // Saved contracts keep names such as "Service?xsd=1", where the query is part of the file's name.
      const file = beside.search ? pathToFileURL(fileURLToPath(beside) + beside.search) : beside;
      return open(url, file);
    }
    if (url.protocol === 'file:' && from.file) {
      if (url.host === from.file.host) return open(url);
      throw new Error('it is on another machine; map it to a file with "catalog"');
    }
    if (!isRemote(url)) throw new Error('only a local document may refer to a local file, and only HTTP is fetched');
    if (!remoteAllowed) throw new Error('it is remote; map it to a file with "catalog", or set "allowRemote"');
    return open(url);
  };

  const given = typeof source === 'object' && 'xml' in source ? source : undefined;
  const origin = given ? given.base : (source as string | URL);
  const start = origin === undefined ? undefined : toUrl(origin);
  const remoteAllowed = options.allowRemote ?? (start !== undefined && isRemote(start) && !listed(start.href));
  const name = start ? label(start) : 'the WSDL';
  try {
    if (!given) await open(start!);
    else {
      const root = add(given.xml, name, { url: start, file: start?.protocol === 'file:' ? start : undefined });
      if (start) known.set(start.href, root);
      attempts++;
    }
  } catch (cause) {
    if (cause instanceof ContractError) throw cause;
    const hint = typeof source === 'string' && /^\s*</.test(source) && 'To load XML text, pass it as { xml }';
    throw new ContractError(hint || `Cannot read ${name}: ${reasonOf(cause)}`, { cause });
  }

  for (const [document, place] of places) {
    for (const reference of document.references) {
      try {
        reference.target = await follow(reference, place);
      } catch (cause) {
        const { node, attribute } = reference;
        const location = node.get(attribute) ?? node.get('namespace') ?? '';
        const shown = URL.canParse(location) && isRemote(new URL(location)) ? label(new URL(location)) : location;
        const error = new ContractError(`${node.place}: cannot ${node.name} "${shown}": ${reasonOf(cause)}`, { cause });
        if (cause instanceof LimitError || (cause as Error).name === 'AbortError') throw error;
        reference.target = error;
      }
    }
  }
  return [...places.keys()];
}
