import { isDeepStrictEqual } from 'node:util';
import { quote } from '../../support/quote.js';
import { type QName, XSD_NS } from '../../xml/names.js';
import { Invalid } from '../errors.js';
import type { Facets, SimpleType } from '../model.js';
import type { Lexical, LexicalContext } from './lexical.js';
import type { Matcher } from './pattern.js';
import { Start } from './spellings.js';

export type WhiteSpace = 'preserve' | 'replace' | 'collapse';

/** Replaces how one simple type maps to JavaScript. */
export interface Scalar {
  /** Gets text that is already valid, and the value that it would have had. What it throws is a validation error. */
  read(text: string, value: unknown): unknown;
  /** Returns a value of the usual mapping, which is then validated. */
  write(value: unknown): unknown;
}

export interface SimpleContext extends LexicalContext {
  /** A value that breaks a facet is let through, since a service may have widened it. */
  readonly lax: boolean;
  /** Is told why such a value would have been refused. */
  letThrough?(reason: string): void;
  readonly scalarFor: ((type: SimpleType) => Scalar | undefined) | undefined;
}

/** Says what was expected if the value breaks a facet. */
export type FacetCheck = (text: string, value: unknown, context: SimpleContext) => string | undefined;

export interface SimpleTypeParts extends Partial<Omit<SimpleCodec, 'kind'>> {
  readonly builtIn: string;
  readonly whiteSpace: WhiteSpace;
}

export const plainContext = (resolve: (prefix: string) => string | undefined = () => undefined): SimpleContext => ({
  lax: false,
  maxDigits: Infinity,
  scalarFor: undefined,
  resolve,
  prefixFor: () => 'ns',
});

export function normalise(text: string, whiteSpace: WhiteSpace): string {
  if (whiteSpace === 'preserve') return text;
  let i = 0;
  while (i < text.length && text.charCodeAt(i) > 0x20) i++;
  if (i === text.length) return text;
  if (whiteSpace === 'replace') return text.replace(/[\t\n\r]/g, ' ');
  return text.replace(/[ \t\n\r]+/g, ' ').replace(/^ | $/g, '');
}

export const items = (text: string): string[] => (text === '' ? [] : text.split(' '));

/** A simple type with the means to read and write its values. */
export class SimpleCodec implements SimpleType {
  readonly kind = 'simple';
  readonly name: QName | undefined;
  readonly base: SimpleCodec | undefined;
  readonly builtIn: string;
  readonly itemType: SimpleCodec | undefined;
  readonly memberTypes: readonly SimpleCodec[] | undefined;
  readonly facets: Facets;
  readonly documentation: string | undefined;
  readonly whiteSpace: WhiteSpace;
  /** None for a list or a union. */
  readonly lexical: Lexical | undefined;
  readonly checks: readonly FacetCheck[];
  readonly matchers: readonly Matcher[];
  /** Every string is valid, and is its own value. */
  readonly verbatim: boolean;

  constructor(parts: SimpleTypeParts) {
    this.name = parts.name;
    this.base = parts.base;
    this.builtIn = parts.builtIn;
    this.itemType = parts.itemType;
    this.memberTypes = parts.memberTypes;
    this.facets = parts.facets ?? {};
    this.documentation = parts.documentation;
    this.whiteSpace = parts.whiteSpace;
    this.lexical = parts.lexical;
    this.checks = parts.checks ?? [];
    this.matchers = parts.matchers ?? [];
    this.verbatim = this.builtIn === 'string' && this.whiteSpace === 'preserve' && this.checks.length === 0;
  }

  get label(): string {
    if (this.name?.namespace === XSD_NS) return `xs:${this.name.name}`;
    if (this.itemType) return `a list of ${this.itemType.label}`;
    return this.memberTypes?.map((member) => member.label).join(' or ') ?? `xs:${this.builtIn}`;
  }

  /** The primitive type that it rests on. Values of two such types are never equal. */
  get primitive(): string {
    if (!this.lexical) return 'list';
    return this.base?.base ? this.base.primitive : this.base ? this.builtIn : 'string';
  }

  accepts(text: string): boolean {
    return !(this.read(text, plainContext()) instanceof Invalid);
  }

  /** The value of a text, or an `Invalid`. */
  read(raw: string, context: SimpleContext): unknown {
    if (this.verbatim && context.scalarFor === undefined) return raw;
    const text = normalise(raw, this.whiteSpace);
    const value = this.lexical ? this.lexical.parse(text, context) : this.#readCompound(text, context);
    if (value === undefined) return this.#refuse(this.label, raw);
    const expected = this.checks.length === 0 ? undefined : this.check(text, value, context);
    if (expected !== undefined) {
      if (!context.lax) return this.#refuse(expected, raw);
      context.letThrough?.(this.#refuse(expected, raw).reason);
    }
    const scalar = context.scalarFor?.(this);
    return scalar ? attempt(() => scalar.read(text, value)) : value;
  }

  /** The text of a value, or an `Invalid`. */
  write(given: unknown, context: SimpleContext): string | Invalid {
    const scalar = context.scalarFor?.(this);
    if (this.verbatim && !scalar && typeof given === 'string') return given;
    const value = scalar ? attempt(() => scalar.write(given)) : given;
    if (scalar && value instanceof Invalid) return value;
    const text = this.lexical
      ? this.lexical.format(value, context)
      : this.itemType
        ? this.#writeList(value, context)
        : this.#writeUnion(value, context);
    if (text === undefined) return this.#refuse(this.label, value);
    if (this.checks.length === 0 || typeof text !== 'string') return text;
    const normal = normalise(text, this.whiteSpace);
    const expected = this.check(normal, value, context);
    if (expected === undefined) return text;
    if (this.matchers.length > 0) for (const other of this.#spellings(value, context, new Start())) return other;
    return this.#refuse(expected, value);
  }

  /** The same text for all valid texts of one value. */
  canonical(raw: string, context: SimpleContext): string {
    const text = normalise(raw, this.whiteSpace);
    if (this.lexical) return this.lexical.canonical?.(text, context) ?? text;
    const { itemType } = this;
    if (itemType) return JSON.stringify(items(text).map((item) => itemType.canonical(item, context)));
    const member = this.memberFor(text, context);
    return member ? `${member.primitive} ${member.canonical(text, context)}` : text;
  }

  check(text: string, value: unknown, context: SimpleContext): string | undefined {
    // A union's facets see the text as its member has normalised it.
    const normal = this.memberTypes ? normalise(text, this.memberFor(text, context)?.whiteSpace ?? 'preserve') : text;
    for (const check of this.checks) {
      const expected = check(normal, value, context);
      if (expected !== undefined) return expected;
    }
    return undefined;
  }

  /** The member of a union, or of a union in it, that a text belongs to. */
  memberFor(text: string, context: SimpleContext): SimpleCodec | undefined {
    const strict = context.lax ? strictContext(context) : context;
    const member = this.memberTypes?.find((type) => !(type.read(text, strict) instanceof Invalid));
    return member?.memberTypes ? member.memberFor(text, context) : member;
  }

  #refuse(expected: string, got: unknown): Invalid {
    return new Invalid(`expected ${expected}, got ${quote(got)}`);
  }

  #readCompound(text: string, context: SimpleContext): unknown {
    const { itemType } = this;
    if (itemType) {
      const values = items(text).map((item) => itemType.read(item, context));
      return values.some((value) => value instanceof Invalid) ? undefined : values;
    }
    // Facets decide which member a text belongs to, so even a lax reader tries them first.
    const strict = context.lax ? strictContext(context) : context;
    for (const attemptContext of new Set([strict, context])) {
      for (const member of this.memberTypes ?? []) {
        const value = member.read(text, attemptContext);
        if (!(value instanceof Invalid)) return value;
      }
    }
    return undefined;
  }

  /** An earlier member may capture a later one's text, as `long` does the double 1, so one that reads back wins. */
  #writeUnion(value: unknown, context: SimpleContext): string | undefined {
    for (const text of this.#spellings(value, context, new Start())) return text;
    const texts = this.memberTypes!.map((member) => member.write(value, context)).filter(
      (text) => typeof text === 'string',
    );
    return texts.find((text) => !this.check(text, value, context)) ?? texts[0];
  }

  /** The valid texts of a value, the usual one first. `outer` is the text before it, under the patterns around it. */
  *#spellings(value: unknown, context: SimpleContext, outer: Start): Generator<string> {
    for (const text of this.#candidates(value, context, outer.under(this.matchers))) {
      if (this.check(normalise(text, this.whiteSpace), value, context) === undefined) yield text;
    }
  }

  *#candidates(value: unknown, context: SimpleContext, start: Start): Generator<string> {
    const { lexical, itemType } = this;
    const spell = (type: SimpleCodec, given: unknown, from: Start): Generator<string> => {
      const scalar = context.scalarFor?.(type);
      return type.#spellings(scalar ? attempt(() => scalar.write(given)) : given, context, from);
    };
    if (lexical) {
      const text = lexical.format(value, context);
      if (text === undefined) return;
      yield text;
      if (typeof value !== 'string') yield* lexical.respell?.(text, start) ?? [];
    } else if (itemType) {
      if (typeof this.#writeList(value, context) !== 'string') return;
      const list = value as unknown[];
      yield* start.lists(list.length, (index, from) => spell(itemType, list[index], from));
    } else {
      for (const member of this.memberTypes!) {
        for (const text of spell(member, value, start)) {
          if (!isDeepStrictEqual(member.read(text, context), value)) break;
          if (isDeepStrictEqual(this.#readCompound(text, context), value)) yield text;
        }
      }
    }
  }

  #writeList(value: unknown, context: SimpleContext): string | Invalid | undefined {
    if (!Array.isArray(value)) return undefined;
    const texts: string[] = [];
    for (const item of value) {
      const text = this.itemType!.write(item, context);
      if (typeof text !== 'string') return text;
      if (!/^[^ \t\n\r]+$/.test(text)) return this.#refuse('a list item that is one word', item);
      texts.push(text);
    }
    return texts.join(' ');
  }
}

export function attempt(convert: () => unknown): unknown {
  try {
    return convert();
  } catch (error) {
    return new Invalid(error instanceof Error ? error.message : String(error));
  }
}

const strictContext = (context: SimpleContext): SimpleContext => ({
  lax: false,
  maxDigits: context.maxDigits,
  scalarFor: context.scalarFor,
  resolve: (prefix) => context.resolve(prefix),
  prefixFor: (namespace) => context.prefixFor(namespace),
});
