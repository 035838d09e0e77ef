import { joinErrors, ValidationError } from '../schema/errors.js';
import { ValueWriter } from '../schema/values/write/value-writer.js';
import { quote } from '../support/quote.js';
import { XmlError } from '../xml/errors.js';
import { CData } from '../xml/verbatim.js';
import { TreeWriter } from '../xml/write/write-tree.js';
import { Snippet, XmlWriter } from '../xml/write/writer.js';
import { bodyPieces } from './body-pieces.js';
import type { EnvelopeLayout, Markup, Piece } from './envelope-layout.js';
import { faultPieces } from './fault-pieces.js';
import { headerPieces } from './header-pieces.js';

const SLICE = 128 * 1024;

/** Lays one envelope out, and then writes its pieces. */
export class EnvelopeWriter {
  readonly out: XmlWriter;
  readonly #layout: EnvelopeLayout;
  #issues: ValidationError[] | undefined = undefined;
  #next = -1;
  #paused: ValueWriter | TreeWriter | undefined = undefined;
  #inScope: ReadonlyMap<string, string>;
  #chosen: Markup['chosen'];

  /** With `takesText`, a simple value may be given as its text. */
  constructor(layout: EnvelopeLayout, takesText = false) {
    const { message, markup, options } = layout;
    this.#layout = layout;
    layout.takesText = takesText;
    this.#inScope = markup.inScope;
    this.#chosen = markup.chosen;
    headerPieces(layout);
    layout.pieces.push(markup.body);
    if (message.fault) faultPieces(layout, message.fault);
    else bodyPieces(layout);
    this.out = new XmlWriter(options.readable, options.selfClosing);
  }

  /** Writes on. False if it has paused, and must be called again. */
  write(): boolean {
    const { out } = this;
    const { pieces, graphWriter } = this.#layout;
    if (this.#next < 0) {
      if (graphWriter && !graphWriter.resume()) return false;
      this.#startEnvelope();
    }
    for (const until = out.size + SLICE; out.size <= until;) {
      if (this.#paused !== undefined && !this.#resume(this.#paused, until)) return false;
      this.#paused = undefined;
      const piece = pieces[this.#next++];
      if (piece === undefined) {
        if (this.#issues) throw joinErrors(this.#issues);
        return true;
      }
      this.#begin(piece);
    }
    return false;
  }

  #startEnvelope(): void {
    const layout = this.#layout;
    const { markup, graphWriter, needed, options, definition } = layout;
    if (graphWriter) layout.addNodes(graphWriter.finish(), 2);
    layout.pieces.push(markup.end);
    this.out.snippet(markup.start);
    const body = definition?.use === 'literal' ? definition.body[0]?.element.namespace : undefined;
    if (body && options.prefix !== undefined && !markup.chosen?.has(body)) {
      this.#chosen = new Map(markup.chosen).set(body, options.prefix);
      if (options.prefix) this.#declare(options.prefix, body);
    }
    for (const [namespace, prefix] of graphWriter?.names.used ?? []) this.#declare(prefix, namespace);
    for (const [prefix, namespace] of needed ?? []) this.#declare(prefix, namespace);
    this.out.byte(0x3e);
    this.#next = 0;
  }

  #declare(prefix: string, namespace: string): void {
    const known = this.#inScope.get(prefix);
    if (known === namespace) return;
    if (known)
      throw new ValidationError(
        'Envelope',
        `the prefix ${quote(prefix)} cannot stand for both ${known} and ${namespace}`,
      );
    this.#inScope = new Map(this.#inScope).set(prefix, namespace);
    this.out.attribute(`xmlns:${prefix}`, namespace);
  }

  #begin(piece: Piece): void {
    const { out } = this;
    const { rules, binary, options } = this.#layout;
    if (piece instanceof Snippet) out.snippet(piece);
    else if (typeof piece === 'string') out.markup(piece);
    else if ('element' in piece) {
      const { depth, attributes } = piece;
      out.newline(depth);
      const typedStrings = options.typedStrings === true;
      this.#paused = new ValueWriter(out, rules, {
        depth,
        attributes,
        binary,
        typedStrings,
        takesText: this.#layout.takesText,
        chosen: this.#chosen,
        inScope: this.#inScope,
      });
      this.#paused.start(piece.element, piece.value);
    } else if (typeof piece.node === 'string') out.text(piece.node);
    else if (piece.node instanceof CData) out.cdata(piece.node.text);
    else {
      out.newline(piece.depth);
      this.#paused = new TreeWriter(out, piece.node, new Map(this.#inScope), piece.indent ? piece.depth : NaN);
    }
  }

  /** An invalid piece does not stop the others, so that one error tells all issues. */
  #resume(writer: ValueWriter | TreeWriter, until: number): boolean {
    try {
      return writer.write(until);
    } catch (error) {
      if (!(error instanceof ValidationError || error instanceof XmlError)) throw error;
      // What XML cannot carry is an issue in a tree, as it is in a value that a schema types.
      const [path, ...reason] = error.message.split(': ');
      (this.#issues ??= []).push(error instanceof XmlError ? new ValidationError(path!, reason.join(': ')) : error);
      return true;
    }
  }
}
