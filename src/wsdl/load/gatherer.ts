import { isBuiltInNamespace } from '../../schema/compile/built-in-schemas.js';
import { ContractError } from '../../schema/errors.js';
import { LimitError } from '../../support/errors.js';
import { getOwn } from '../../support/own-keys.js';
import { suggestName } from '../../support/suggest.js';
import type { XmlLimits } from '../../xml/limits.js';
import { type Reference, SourceDocument } from './document.js';
import { fileBeside, isRemote, labelOf, labelOfText, reasonOf, toUrl } from './locations.js';
import { type GivenFile, GivenFiles, NOWHERE, type WsdlInMemory, type WsdlSource } from './source.js';

export interface GatherLimits extends XmlLimits {
  readonly imports: number;
}

/** A document that is not in memory: a local file, or one to download. */
export interface DocumentRequest {
  readonly url: URL;
  readonly imported: boolean;
}

export interface DocumentContent {
  readonly content: Uint8Array;
  readonly charset: string | undefined;
  /** Where it came from, after redirects. */
  readonly url: URL;
}

/** Steps that yield each document which they need, so that one set of rules serves with and without I/O. */
type Steps<Result> = Generator<DocumentRequest, Result, DocumentContent>;

export interface GathererOptions {
  readonly limits: GatherLimits;
  /** Whether nothing may be read but what is in memory. */
  readonly offline?: boolean;
  readonly catalog?: Readonly<Record<string, string>>;
  readonly allowRemote?: boolean | undefined;
  readonly onDocument?: ((location: string) => void) | undefined;
  /** Whether this failure to read an import ends the whole load. */
  isFatal?(cause: unknown): boolean;
}

interface Place {
  /** What its relative references start from. */
  readonly url: URL;
  /** The file that it came from; none if it came over the network, or as text with no base. */
  readonly file: URL | undefined;
}

/** Finds a WSDL and all that it refers to. An import that fails is recorded on its reference, not thrown. */
export class Gatherer {
  readonly #source: WsdlSource;
  readonly #inMemory: WsdlInMemory | undefined;
  readonly #start: URL;
  readonly #files: GivenFiles | undefined;
  readonly #options: GathererOptions;
  readonly #places = new Map<SourceDocument, Place>();
  readonly #known = new Map<string, SourceDocument>();
  #reported = 0;
  #attempts = 0;
  #bytes = 0;

  constructor(source: WsdlSource, options: GathererOptions) {
    this.#source = source;
    this.#options = options;
    this.#inMemory = typeof source === 'string' || source instanceof URL ? undefined : source;
    this.#start = toUrl(this.#inMemory ? (this.#inMemory.base ?? NOWHERE) : (source as string | URL));
    this.#files = this.#inMemory?.files && new GivenFiles(this.#inMemory.files, this.#start);
  }

  *gather(): Steps<SourceDocument[]> {
    yield* this.#openRoot();
    this.#report();
    for (const [document, place] of this.#places) {
      for (const reference of document.references) {
        reference.target = yield* this.#import(reference, place);
        this.#report();
      }
    }
    return [...this.#places.keys()];
  }

  /** Runs apart from the reading, so that what the callback throws is not taken for a failed import. */
  #report(): void {
    if (!this.#options.onDocument || this.#reported === this.#places.size) return;
    this.#reported = this.#places.size;
    this.#options.onDocument([...this.#places.keys()].at(-1)!.location);
  }

  *#openRoot(): Steps<void> {
    const start = this.#start;
    const name = start === NOWHERE ? 'the WSDL' : labelOf(start);
    try {
      if (!this.#inMemory) return void (yield* this.#open(start));
      this.#attempts++;
      this.#known.set(start.href, this.#add(this.#inMemory.xml, name, placeInMemory(start)));
    } catch (cause) {
      const hint = this.#inMemory || this.#options.isFatal?.(cause) ? '' : queryHint(start, cause);
      if (cause instanceof ContractError) {
        throw hint ? new ContractError(cause.message.replace(/\.?$/, '.') + hint, { cause }, cause.summary) : cause;
      }
      const isXml = typeof this.#source === 'string' && /^\s*</.test(this.#source);
      const message = `Cannot read ${name}: ${reasonOf(cause)}${hint && `.${hint}`}`;
      throw new ContractError(isXml ? 'To load XML text, pass it as { xml }' : message, { cause });
    }
  }

  *#import(reference: Reference, from: Place): Steps<Reference['target']> {
    try {
      return yield* this.#follow(reference, from);
    } catch (cause) {
      const { node, attribute } = reference;
      const shown = labelOfText(node.get(attribute) ?? node.get('namespace') ?? '');
      const error = new ContractError(`${node.place}: cannot ${node.name} "${shown}": ${reasonOf(cause)}`, { cause });
      if (cause instanceof LimitError || this.#options.isFatal?.(cause)) throw error;
      return error;
    }
  }

  *#follow({ node, attribute }: Reference, from: Place): Steps<SourceDocument | undefined> {
    const location = node.get(attribute)?.trim().replaceAll('\\', '/');
    const namespace = node.get('namespace');
    const url = location && URL.canParse(location, from.url.href) ? new URL(location, from.url) : undefined;
    const given = url ? this.#files?.at(url) : this.#files?.named(location || (namespace ?? ''));
    // A namespace may look like a URL, but it is no place for relative imports to start from.
    if (given) return this.#openGiven(url ? given : { ...given, url: this.#start });
    if (this.#inMemory && url?.href === this.#start.href) return this.#known.get(url.href);

    const nowhere = !url || url.protocol === NOWHERE.protocol;
    const mapped = this.#inCatalog(url?.href) ?? this.#inCatalog(location || namespace);
    if (mapped) return yield* this.#open(nowhere ? mapped : url, mapped);
    if (!location || (isBuiltInNamespace(namespace ?? '') && (nowhere || URL.canParse(location)))) return undefined;
    if (this.#options.offline || (nowhere && this.#files)) {
      if (isBuiltInNamespace(namespace ?? '')) return undefined;
      const hint = suggestName(labelOfText(location), this.#files?.names ?? []);
      throw new Error(`it is not among the "files"${hint && `.${hint}`}`);
    }
    if (nowhere) throw new Error('a WSDL given as text needs a "base" or a "catalog" to find its imports, or "files"');
    if (from.file && !URL.canParse(location) && !location.startsWith('//')) {
      return yield* this.#open(url, fileBeside(location, from.file));
    }
    if (url.protocol === 'file:' && from.file) {
      if (url.host === from.file.host) return yield* this.#open(url);
      throw new Error('it is on another machine; map it to a file with "catalog"');
    }
    if (!isRemote(url)) throw new Error('only a local document may refer to a local file, and only HTTP is fetched');
    const allowed = this.#options.allowRemote ?? (isRemote(this.#start) && !this.#inCatalog(this.#start.href));
    if (!allowed) throw new Error('it is remote; map it to a file with "catalog", or set "allowRemote"');
    return yield* this.#open(url);
  }

  #inCatalog(key: string | undefined): URL | undefined {
    const file = key === undefined ? undefined : getOwn(this.#options.catalog ?? {}, key);
    return file === undefined ? undefined : toUrl(file);
  }

  #openGiven({ name, content, url }: GivenFile): SourceDocument {
    const { xml } = this.#inMemory!;
    // All the files of a folder are often given, and the WSDL itself is then among them.
    const isRoot = content.length === xml.length && Buffer.from(content).equals(Buffer.from(xml));
    const key = isRoot ? this.#start.href : `files ${name}`;
    if (!this.#known.has(key)) {
      this.#countAttempt();
      this.#known.set(key, this.#add(content, name, placeInMemory(url)));
    }
    return this.#known.get(key)!;
  }

  *#open(url: URL, file = this.#inCatalog(url.href) ?? (isRemote(url) ? undefined : url)): Steps<SourceDocument> {
    const key = (file ?? url).href;
    let document = this.#known.get(key);
    if (document) return document;
    this.#countAttempt();
    const read = yield { url: file ?? url, imported: this.#places.size > 0 };
    if (file) document = this.#add(read.content, labelOf(file), { url, file });
    else {
      document = this.#known.get(read.url.href);
      document ??= this.#add(read.content, labelOf(url), { url: read.url, file }, read.charset);
      this.#known.set(read.url.href, document);
    }
    this.#known.set(key, document);
    return document;
  }

  #countAttempt(): void {
    const { imports } = this.#options.limits;
    if (this.#attempts++ > imports) throw new LimitError('imports', imports);
  }

  #add(content: string | Uint8Array, location: string, place: Place, charset?: string): SourceDocument {
    const { limits } = this.#options;
    if ((this.#bytes += Buffer.byteLength(content)) > limits.xmlBytes)
      throw new LimitError('xmlBytes', limits.xmlBytes);
    const document = new SourceDocument(content, location, limits, charset);
    this.#places.set(document, place);
    return document;
  }
}

const placeInMemory = (url: URL): Place => ({ url, file: url.protocol === 'file:' ? url : undefined });

/** For an address that answered, but with no WSDL: it is often the service's own. */
function queryHint(url: URL, cause: unknown): string {
  if (!isRemote(url) || /wsdl/i.test(url.search) || /\.wsdl$/i.test(url.pathname)) return '';
  const { status = 0 } = Object(cause) as { status?: number };
  const answered = cause instanceof ContractError || (status >= 400 && ![401, 403, 407].includes(status));
  const address = `${labelOf(url).replace(/#.*/, '')}${url.search ? '&' : '?'}wsdl`;
  return answered ? ` Many services give their WSDL at "?wsdl": try ${address}` : '';
}
