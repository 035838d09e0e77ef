import { SoapValues } from '../core/message/data.js';
import type { OutgoingMessage } from '../core/message/message.js';
import { ENVELOPE_NS } from '../core/message/soap.js';
import { rulesOf } from '../core/message/value-rules.js';
import type { CallContext } from '../core/plugins/context.js';
import type { Externaliser } from '../core/plugins/serializer.js';
import { ValidationError } from '../schema/errors.js';
import type { ElementDeclaration } from '../schema/model.js';
import { isStruct, type Struct, type ValueRules } from '../schema/values/rules.js';
import { shapeOf } from '../schema/values/shape.js';
import { ValueWriter } from '../schema/values/write/value-writer.js';
import { getOwn } from '../support/own-keys.js';
import { quote } from '../support/quote.js';
import type { MessageDefinition } from '../wsdl/model.js';
import { XmlElement } from '../xml/element.js';
import { XmlError } from '../xml/errors.js';
import type { XmlAttribute } from '../xml/events.js';
import { escapeXml } from '../xml/write/escape.js';
import { writeTree } from '../xml/write/write-tree.js';
import { Snippet, XmlWriter } from '../xml/write/writer.js';
import { GraphWriter } from './encoded/graph-writer.js';
import { faultPieces } from './fault-pieces.js';
import { headerPieces } from './header-pieces.js';
import type { SoapSerializerOptions } from './options.js';
import { untypedBody } from './untyped-body.js';

/** What every envelope of one version begins and ends with. */
export interface Markup {
  readonly prefix: string;
  /** Up to the end of Envelope's start tag, without its `>`. */
  readonly start: Snippet;
  readonly body: Snippet;
  readonly end: Snippet;
}

/** One thing to write: markup, a tree, or a value with its declaration. The last two stand at `depth`. */
export type Piece =
  | string
  | Snippet
  | { readonly depth: number; readonly node: XmlElement | string; readonly indent: boolean }
  | {
      readonly depth: number;
      readonly element: ElementDeclaration;
      readonly value: unknown;
      readonly attributes: string;
    };

const SLICE = 128 * 1024;

/** Lays one envelope out as pieces, then writes them. */
export class EnvelopeWriter {
  readonly out: XmlWriter;
  readonly rules: ValueRules;
  readonly definition: MessageDefinition | undefined;
  readonly #pieces: Piece[] = [];
  #next = 0;
  #paused: Generator<void, void> | undefined = undefined;
  #graphWriter: GraphWriter | undefined = undefined;
  #scope: Map<string, string> | undefined = undefined;
  readonly #binary: Externaliser | undefined;

  constructor(
    readonly message: OutgoingMessage,
    readonly context: CallContext,
    readonly options: SoapSerializerOptions,
    readonly markup: Markup,
    binary: Externaliser | undefined,
  ) {
    this.#binary = binary;
    const pieces = this.#pieces;
    this.rules = rulesOf(context.settings);
    this.definition = context.side === 'server' ? message.definition?.output : message.definition?.input;
    headerPieces(this);
    pieces.push(markup.body);
    if (message.fault) faultPieces(this, message.fault);
    else if (message.value instanceof XmlElement && !this.definition) this.addNodes([message.value], 2, false);
    else if (this.definition) this.#addBody(this.definition);
    else this.addNodes([untypedBody(this)], 2);
    if (this.#graphWriter) this.addNodes(this.#graphWriter.finish(), 2);
    pieces.push(markup.end);

    this.out = new XmlWriter(options.readable);
    this.out.snippet(markup.start);
    for (const [namespace, prefix] of this.#graphWriter?.names.used ?? [])
      this.out.attribute(`xmlns:${prefix}`, namespace);
    this.out.byte(0x3e);
  }

  get graph(): GraphWriter {
    const request = this.context.side === 'server' ? this.context.message?.body[0]?.element : undefined;
    return (this.#graphWriter ??= new GraphWriter(this.message, this.rules, this.options, this.#binary, request));
  }

  /** Adds markup on a line of its own. */
  addLine(markup: string, depth: number): void {
    this.#pieces.push(this.options.readable ? `\n${'  '.repeat(depth)}${markup}` : markup);
  }

  addNodes(nodes: readonly (XmlElement | string)[], depth: number, indent = true): void {
    for (const node of nodes) this.#pieces.push({ depth, node, indent });
  }

  /** Adds a declared element. `attributes` are the envelope's own, as `mustUnderstand`. */
  addDeclared(
    element: ElementDeclaration,
    given: unknown,
    use: MessageDefinition['use'],
    depth: number,
    attributes?: readonly XmlAttribute[],
  ): void {
    const value = given === undefined && element.type.kind === 'complex' ? {} : given;
    if (use === 'encoded') return this.addNodes([this.graph.declared(element, value, attributes)], depth);
    const markup = attributes?.map(({ prefix, name, value }) => ` ${prefix}:${name}="${escapeXml(value)}"`).join('');
    this.#pieces.push({ depth, element, value, attributes: markup ?? '' });
  }

  /** Writes on. False if it has paused, and must be called again. */
  write(): boolean {
    const { out } = this;
    const pieces = this.#pieces;
    for (;;) {
      if (this.#paused !== undefined && !this.#paused.next().done) return false;
      this.#paused = undefined;
      const piece = pieces[this.#next++];
      if (piece === undefined) return true;
      if (piece instanceof Snippet) out.snippet(piece);
      else if (typeof piece === 'string') out.markup(piece);
      else if ('element' in piece) {
        const { depth, attributes } = piece;
        const externalise = this.#binary?.externalise.bind(this.#binary);
        out.newline(depth);
        this.#paused = new ValueWriter(out, this.rules, { depth, attributes, externalise }).write(
          piece.element,
          piece.value,
          SLICE,
        );
      } else if (typeof piece.node === 'string') out.text(piece.node);
      else {
        out.newline(piece.depth);
        this.#writeTree(piece.node, piece.indent ? piece.depth : NaN);
      }
    }
  }

  /** What XML cannot carry is a `ValidationError`, as it is in a value that a schema types. */
  #writeTree(tree: XmlElement, depth: number): void {
    try {
      writeTree(this.out, tree, this.#treeScope(), depth);
    } catch (error) {
      if (!(error instanceof XmlError)) throw error;
      const [path, ...reason] = error.message.split(': ');
      throw new ValidationError(path!, reason.join(': '));
    }
  }

  #treeScope(): Map<string, string> {
    return (this.#scope ??= new Map([
      [this.markup.prefix, ENVELOPE_NS[this.message.version]],
      ...[...(this.#graphWriter?.names.used ?? [])].map(([namespace, prefix]) => [prefix, namespace] as const),
    ]));
  }

  #addBody({ body, use }: MessageDefinition): void {
    const { value: given, definition } = this.message;
    const value = given instanceof SoapValues ? this.#fromPositions(given.values) : given;
    if (body.length === 1) return this.addDeclared(body[0]!.element, value, use, 2);
    const parts = value ?? {};
    if (!isStruct(parts))
      throw new ValidationError(definition!.name, `expected an object of parts, got ${quote(value)}`);
    const stray = Object.keys(parts).find((name) => parts[name] !== undefined && !body.some(({ key }) => key === name));
    if (stray !== undefined) throw new ValidationError(definition!.name, `expected no part ${quote(stray)}`);
    for (const { key, element } of body) this.addDeclared(element, getOwn(parts, key), use, 2);
  }

  /** Values by position, as the value of the message. One that is already such a value stands for itself. */
  #fromPositions(values: readonly unknown[]): unknown {
    const { body } = this.definition!;
    const type = body.length === 1 ? body[0]!.element.type : undefined;
    const shape = type?.kind === 'complex' ? shapeOf(type) : undefined;
    const keys = (shape?.elements ?? (type ? [] : body)).map(({ key }) => key);
    const [first] = values;
    const isKey = (key: string): boolean => key.startsWith('$') || keys.includes(key) || shape?.has(key) === true;
    if (values.length <= 1 && (keys.length === 0 || (isStruct(first) && Object.keys(first).every(isKey)))) return first;
    if (values.length > keys.length) {
      throw new ValidationError(
        this.message.operation,
        `expected at most ${Math.max(keys.length, 1)} values, got ${values.length}`,
      );
    }
    return Object.fromEntries(values.map((value, i) => [keys[i]!, value])) as Struct;
  }
}
