import type { OutgoingMessage } from '../core/message/message.js';
import { ENVELOPE_NS, versionOf } from '../core/message/soap.js';
import { rulesOf } from '../core/message/value-rules.js';
import type { CallContext } from '../core/plugins/context.js';
import type { Externaliser } from '../core/plugins/serializer.js';
import { ValidationError } from '../schema/errors.js';
import type { ElementDeclaration } from '../schema/model.js';
import type { ValueRules } from '../schema/values/rules.js';
import { quote } from '../support/quote.js';
import type { MessageDefinition, SoapVersion } from '../wsdl/model.js';
import type { XmlElement } from '../xml/element.js';
import { XmlError } from '../xml/errors.js';
import type { XmlAttribute } from '../xml/events.js';
import type { QName } from '../xml/names.js';
import { type CData, RawXml } from '../xml/verbatim.js';
import { escapeXml } from '../xml/write/escape.js';
import { inspectRaw, isElement, undeclaredPrefix, USUAL_PREFIXES } from '../xml/write/raw-xml.js';
import { Snippet } from '../xml/write/writer.js';
import { GraphWriter } from './encoded/graph-writer.js';
import type { SoapSerializerOptions } from './options.js';

/** What every envelope of one version begins and ends with. */
export interface Markup {
  readonly prefix: string;
  /** Up to the end of Envelope's start tag, without its `>`. */
  readonly start: Snippet;
  readonly body: Snippet;
  readonly end: Snippet;
  /** What Envelope declares, by prefix. */
  readonly inScope: ReadonlyMap<string, string>;
  /** The option `prefixes`, by namespace. */
  readonly chosen: ReadonlyMap<string, string> | undefined;
}

/** One thing to write: markup, a tree, or a value with its declaration. The last two stand at `depth`. */
export type Piece =
  | string
  | Snippet
  | { readonly depth: number; readonly node: XmlElement | string | CData; readonly indent: boolean }
  | {
      readonly depth: number;
      readonly element: ElementDeclaration;
      readonly value: unknown;
      readonly attributes: string;
    };

/** One envelope as a list of pieces. The header, the body and a fault each add theirs. */
export class EnvelopeLayout {
  readonly rules: ValueRules;
  readonly definition: MessageDefinition | undefined;
  readonly pieces: Piece[] = [];
  /** By prefix, what raw XML needs Envelope to declare. */
  needed: Map<string, string> | undefined = undefined;
  /** Whether a simple value may be given as its text. */
  takesText = false;
  /** Made only for a message that has trees to build. */
  graphWriter: GraphWriter | undefined = undefined;

  constructor(
    readonly message: OutgoingMessage,
    readonly context: CallContext,
    readonly options: SoapSerializerOptions,
    readonly markup: Markup,
    readonly binary: Externaliser | undefined,
  ) {
    this.rules = rulesOf(context.settings);
    this.definition = context.side === 'server' ? message.definition?.output : message.definition?.input;
  }

  get graph(): GraphWriter {
    const request = this.context.side === 'server' ? this.context.message?.body[0]?.element : undefined;
    return (this.graphWriter ??= new GraphWriter(
      this.message,
      this.rules,
      this.options,
      this.binary,
      request,
      this.takesText,
    ));
  }

  /** Adds markup on a line of its own. */
  addLine(markup: string, depth: number): void {
    this.pieces.push(this.options.readable ? `\n${'  '.repeat(depth)}${markup}` : markup);
  }

  addNodes(nodes: readonly (XmlElement | string | CData)[], depth: number, indent = true): void {
    for (const node of nodes) this.pieces.push({ depth, node, indent });
  }

  /** Adds raw XML, which must be elements alone unless it is a fault's detail. `path` is its place, for an error. */
  addRaw(raw: RawXml, path: string, depth: number): void {
    try {
      const { freePrefixes, hasText } = inspectRaw(raw);
      if (hasText && path !== 'detail')
        throw new XmlError(`expected only elements in the raw XML, got ${quote(raw.xml)}`);
      for (const prefix of freePrefixes) {
        const namespace = this.markup.inScope.get(prefix) ?? USUAL_PREFIXES.get(prefix);
        if (!namespace) throw undeclaredPrefix(prefix);
        (this.needed ??= new Map()).set(prefix, namespace);
      }
    } catch (error) {
      throw error instanceof XmlError ? new ValidationError(path, error.message) : error;
    }
    this.addLine(raw.xml, depth);
  }

  /** Whether a value is raw XML that is the element of this name, and not its content. */
  isRawElement(value: unknown, name: QName): value is RawXml {
    try {
      return value instanceof RawXml && isElement(value, name, (prefix) => this.markup.inScope.get(prefix));
    } catch {
      // Writing it as content will tell what is wrong with it, and where.
      return false;
    }
  }

  /** Adds a declared element. `attributes` are the envelope's own, such as `mustUnderstand`. */
  addDeclared(
    element: ElementDeclaration,
    given: unknown,
    use: MessageDefinition['use'],
    depth: number,
    attributes?: readonly XmlAttribute[],
  ): void {
    if (!attributes?.length && this.isRawElement(given, element)) return this.addRaw(given, element.name, depth);
    const value = given === undefined && element.type.kind === 'complex' ? {} : given;
    if (use === 'encoded') return this.addNodes([this.graph.declared(element, value, attributes)], depth);
    const markup = attributes?.map(({ prefix, name, value }) => ` ${prefix}:${name}="${escapeXml(value)}"`).join('');
    this.pieces.push({ depth, element, value, attributes: markup ?? '' });
  }
}

export function markupOf(
  version: SoapVersion,
  { charset = 'utf-8', envelopePrefix, readable, prefixes }: SoapSerializerOptions,
): Markup {
  const chosen = Object.entries(prefixes ?? {}).filter(([namespace]) => !versionOf(namespace));
  const prefix = prefixes?.[ENVELOPE_NS[version]] ?? envelopePrefix ?? 'soap';
  const inScope = new Map([[prefix, ENVELOPE_NS[version]]]);
  for (const [namespace, own] of chosen) if (own !== '') inScope.set(own, namespace);
  const declarations = [...inScope].map(([own, namespace]) => ` xmlns:${own}="${escapeXml(namespace)}"`).join('');
  const line = (depth: number): string => (readable ? `\n${'  '.repeat(depth)}` : '');
  return {
    prefix,
    start: new Snippet(
      `<?xml version="1.0" encoding="${charset.toUpperCase()}"?>${line(0)}<${prefix}:Envelope${declarations}`,
    ),
    body: new Snippet(`${line(1)}<${prefix}:Body>`),
    end: new Snippet(`${line(1)}</${prefix}:Body>${line(0)}</${prefix}:Envelope>${line(0)}`),
    inScope,
    chosen: chosen.length > 0 ? new Map(chosen) : undefined,
  };
}
