import { isUint8Array } from 'node:util/types';
import { ContractError } from '../../schema/errors.js';
import { isRecord } from '../../support/options.js';
import { quote } from '../../support/quote.js';
import { suggestName } from '../../support/suggest.js';
import { labelOfText, toUrl } from './locations.js';

/** A WSDL that is held in memory, with the files that it imports. */
export interface WsdlInMemory {
  /** The WSDL itself, as text or bytes. */
  readonly xml: string | Uint8Array;
  /** The path or URL of the WSDL, which its relative imports start from. */
  readonly base?: string | URL;
  /** What it imports, by a path relative to the WSDL, by URL, or by the namespace of an import with no location. */
  readonly files?: Readonly<Record<string, string | Uint8Array>>;
}

/** A path, a URL, or the WSDL itself. */
export type WsdlSource = string | URL | WsdlInMemory;

const isContent = (value: unknown): value is string | Uint8Array => typeof value === 'string' || isUint8Array(value);

export function checkInMemory(source: unknown, expected: string): asserts source is WsdlInMemory {
  const { xml, base, files } = Object(source) as Record<string, unknown>;
  const refuse = (reason: string): never => {
    throw new ContractError(`Cannot load a WSDL: ${reason}`);
  };
  if (!isContent(xml)) refuse(`expected ${expected}, got ${quote(source)}`);
  // Other keys are let through, but one that is nearly "files" would leave every import unread.
  const typo = Object.keys(source as object).find((key) => key !== 'files' && suggestName(key, ['files'], 2));
  if (typo && files === undefined && typeof (source as Record<string, unknown>)[typo] === 'object') {
    refuse(`it has no ${quote(typo)}. Did you mean "files"?`);
  }
  if (base !== undefined && typeof base !== 'string' && !(base instanceof URL)) {
    refuse(`"base" must be a path or a URL, not ${quote(base)}`);
  }
  if (files === undefined) return;
  if (!isRecord(files)) refuse('"files" must be a plain object, such as { "types.xsd": text }');
  for (const [name, content] of Object.entries(files as object)) {
    if (!isContent(content))
      refuse(`the file ${quote(labelOfText(name))} must be text or bytes, not ${quote(content)}`);
  }
}

/** Where a WSDL with no `base` is taken to be. It is deep, so that "../a.xsd" and "a.xsd" stay two files. */
export const NOWHERE = new URL(`memory:/${'-/'.repeat(32)}`);

export interface GivenFile {
  readonly name: string;
  readonly content: string | Uint8Array;
  /** What its own relative imports start from. */
  readonly url: URL;
}

/** One spelling of a URL, so that "a b.xsd" is found as "a%20b.xsd". */
function keyOf({ href }: URL): string {
  const key = href.replace(/#.*/, '');
  try {
    return decodeURIComponent(key);
  } catch {
    return key;
  }
}

/** The `files` of a WSDL in memory. */
export class GivenFiles {
  readonly #byUrl = new Map<string, GivenFile>();
  readonly #byName = new Map<string, GivenFile>();

  constructor(files: NonNullable<WsdlInMemory['files']>, base: URL) {
    for (const [name, content] of Object.entries(files)) {
      const location = name.replaceAll('\\', '/');
      const url = URL.canParse(location, base.href) ? new URL(location, base) : base;
      const file = { name: labelOfText(name), content, url };
      this.#byName.set(name, file);
      if (url !== base) this.#byUrl.set(keyOf(url), file);
    }
    if (base.protocol !== 'file:') return;
    // With the base "wsdl/a.wsdl", a user may as well name the file beside it "wsdl/b.xsd".
    for (const [name, file] of this.#byName) {
      const url = URL.canParse(name) ? undefined : toUrl(name);
      if (url && !this.#byUrl.has(keyOf(url))) this.#byUrl.set(keyOf(url), { ...file, url });
    }
  }

  get names(): string[] {
    return [...this.#byName.values()].map(({ name }) => name);
  }

  at(url: URL): GivenFile | undefined {
    return this.#byUrl.get(keyOf(url));
  }

  named(name: string): GivenFile | undefined {
    return this.#byName.get(name);
  }
}
