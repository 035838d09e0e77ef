import { stateOf } from '../core/message/call-state.js';
import { readFault, type SoapFault } from '../core/message/fault.js';
import type { BodyPart, HeaderBlock, Message, Parameter } from '../core/message/message.js';
import { DETAIL_TEXT } from '../core/message/soap.js';
import type { CallContext } from '../core/plugins/context.js';
import { SOAP_ENCODING_11 } from '../schema/compile/built-in-schemas.js';
import { ContractError, joinErrors, ValidationError } from '../schema/errors.js';
import type { ElementDeclaration } from '../schema/model.js';
import { inNamespace } from '../schema/values/read/attributes.js';
import { ValueReader } from '../schema/values/read/value-reader.js';
import { isStruct, type Struct } from '../schema/values/rules.js';
import { setOwn } from '../support/own-keys.js';
import { shorten } from '../support/quote.js';
import type { MessageDefinition, Operation, Part } from '../wsdl/model.js';
import { replay, XmlElement } from '../xml/element.js';
import { formatName, type QName, sameName } from '../xml/names.js';
import { parseRepaired } from '../xml/parse/repair.js';
import { parseXml } from '../xml/parse/tree-builder.js';
import { idOf, looksEncoded } from './encoded/encoding-attributes.js';
import { gather, GraphReader } from './encoded/graph-reader.js';
import { checkEncoding, type EnvelopeReader, type ReadPart } from './envelope-reader.js';
import { selectElements } from './select.js';

const show = (name: QName | undefined): string => (name ? `<${shorten(formatName(name), 200)}>` : 'nothing more');

/** An envelope that has been parsed. What could not be typed while parsing is read from its tree on demand. */
export class SoapMessage implements Message {
  readonly headers: readonly HeaderBlock[];
  readonly body: readonly BodyPart[];
  readonly use: 'literal' | 'encoded';
  readonly #envelope: EnvelopeReader;
  readonly #context: CallContext;
  #graph: GraphReader | undefined;
  #parameters: Parameter[] | undefined;

  constructor(envelope: EnvelopeReader, context: CallContext) {
    const { body } = envelope;
    const encoded = envelope.encoded || (body[0]?.element !== undefined && looksEncoded(body[0].element));
    this.headers = envelope.headers;
    this.body = encoded && body.length > 1 ? withoutMultiReferences(body) : body;
    this.use = encoded ? 'encoded' : 'literal';
    this.#envelope = envelope;
    this.#context = context;
  }

  read(definition?: MessageDefinition): unknown {
    const parts = this.body as readonly ReadPart[];
    if (!definition) return this.#readUntyped(parts[0]);
    const expected = definition.body;
    if (expected.length === 1 && parts.length === 1) return this.#readPart(parts[0], expected[0]!, definition);
    const { lax } = this.#envelope.rules;
    const values = expected.map((part, position) => {
      const found =
        lax && !(parts[position] && sameName(parts[position], part.element))
          ? parts.find((other) => sameName(other, part.element))
          : undefined;
      if (found) this.#context.warn?.('Body', `expected ${show(found)} as part ${position + 1}, got it elsewhere`);
      return this.#readPart(found ?? parts[position], part, definition);
    });
    if (parts.length > expected.length) {
      const reason = `expected nothing more, got ${show(parts[expected.length])}`;
      if (!lax) throw new ValidationError('Body', reason);
      this.#context.warn?.('Body', `${reason}, which is left out of the value`);
    }
    return expected.length === 1 ? values[0] : Object.fromEntries(expected.map(({ key }, i) => [key, values[i]]));
  }

  readHeaders(blocks: readonly HeaderBlock[], definition?: MessageDefinition): Struct {
    const faulted = this.#context.side === 'client' && this.#fault() !== undefined;
    const declared = [...((faulted && this.#context.definition?.headerFaults) || []), ...(definition?.headers ?? [])];
    const entries = blocks.map(({ element }, position): Parameter => {
      const part = this.#partFor(element, declared, blocks, 'Header');
      if (!part) return { name: `{${element.namespace}}${element.name}`, value: this.#readLeniently(element) };
      if (blocks.findIndex((other) => sameName(other, element)) < position) {
        throw new ValidationError('Header', `expected one ${show(element)}, got a second`, element.line);
      }
      checkEncoding(element, element.attribute('encodingStyle', this.#envelope.namespace) ?? '', this.#context);
      return { name: part.key, value: this.#readTree(element, part.element, part.use ?? definition?.use ?? 'literal') };
    });
    return gather(entries);
  }

  readFault(operation?: Operation, headers?: Struct): SoapFault | undefined {
    const fault = this.#fault();
    const { namespace } = this.#envelope;
    if (fault && fault.namespace !== namespace) this.#warnOfNamespace('Fault', { name: 'Fault', namespace }, fault);
    return fault && readFault(fault, (detail) => this.#readDetail(detail, operation), headers);
  }

  /** In lax reading a Fault may be in any namespace, if it has a fault's children and is not the answer itself. */
  #fault(): XmlElement | undefined {
    const { namespace: own, rules } = this.#envelope;
    const answers = this.#context.definition?.output?.body ?? [];
    const looksLikeFault = (element: XmlElement): boolean =>
      !answers.some((part) => part.element.name === 'Fault') &&
      element.elements().some(({ name }) => /^(?:faultcode|faultstring|Reason)$/.test(name));
    return this.body.find(
      ({ name, namespace, element }) =>
        name === 'Fault' && element && (namespace === own || (rules.lax && looksLikeFault(element))),
    )?.element;
  }

  parameters(definition?: MessageDefinition): Parameter[] {
    const element = this.body[0]?.element;
    if (element && !definition) return (this.#parameters ??= this.#graphReader().parameters(element));
    const value = this.read(definition);
    if (!isStruct(value)) return [{ name: this.body[0]?.name ?? '', value }];
    const type = definition?.body.length === 1 ? definition.body[0]!.element.type : undefined;
    const fields = type?.kind === 'complex' ? this.#envelope.rules.schema.fields(type).elements : undefined;
    return (fields?.map(({ key }) => key) ?? Object.keys(value)).map((name) => ({ name, value: value[name] }));
  }

  select(path: string): unknown[] {
    const { body, namespace, options, rules } = this.#envelope;
    const { xml } = this.#context;
    if (body.every(({ element }) => element)) {
      const section = (name: string, children: XmlElement[]) => new XmlElement({ name, namespace, children });
      const header =
        this.headers.length > 0
          ? [
              section(
                'Header',
                this.headers.map(({ element }) => element),
              ),
            ]
          : [];
      const root = section('Envelope', [
        ...header,
        section(
          'Body',
          body.map(({ element }) => element!),
        ),
      ]);
      // A reader bounds its work, so one that all searches shared would run out.
      const graph = this.#newGraphReader(this.use);
      return selectElements(root, path, (element) => graph.target(element)).map((element) => graph.read(element));
    }
    if (xml === undefined)
      throw new TypeError('A typed message keeps no tree: call with { keepXml: true } to select in it');
    const root =
      this.#envelope.repaired === undefined
        ? parseXml(xml, rules.limits)
        : parseRepaired(this.#envelope.repaired, rules.limits);
    const graph = new GraphReader([root], rules, options, false);
    return selectElements(root, path, (element) => element).map((element) => graph.read(element));
  }

  #readUntyped(part: ReadPart | undefined): unknown {
    if (!part) return {};
    if (part.reader) return this.#valueOf(part.reader);
    return this.#graphReader().wrapper(part.element!, this.parameters());
  }

  #readPart(part: ReadPart | undefined, { element }: Part, { use, body }: MessageDefinition): unknown {
    const moved =
      part !== undefined &&
      part.namespace !== element.namespace &&
      part.name === element.name &&
      this.#envelope.rules.lax &&
      body.filter((other) => other.element.name === element.name).length === 1;
    if (moved && this.#context.definition?.style !== 'rpc') this.#warnOfNamespace(element.name, element, part);
    if (part?.declaration === element) return this.#valueOf(part.reader!);
    const { definition, side } = this.#context;
    // SOAP gives no meaning to the name of an rpc response, and encoded peers choose their namespace freely.
    const rpc = definition?.style === 'rpc';
    const fits =
      part &&
      (sameName(part, element) ||
        moved ||
        (rpc && (side === 'client' || (use === 'encoded' && part.name === element.name))));
    if (!fits || !part.element)
      throw new ValidationError('Body', `expected ${show(element)}, got ${show(part)}`, part?.element?.line);
    if (use === 'encoded' && rpc) return this.#graphReader(use).call(part.element, element, side === 'server');
    return this.#readTree(part.element, element, use);
  }

  #readTree(tree: XmlElement, declaration: ElementDeclaration, use: MessageDefinition['use']): unknown {
    if (use === 'encoded') return this.#graphReader(use).read(tree, declaration.type);
    const reader = new ValueReader(declaration, this.#envelope.rules, this.#envelope.options);
    replay(tree, reader);
    return this.#valueOf(reader);
  }

  #valueOf(reader: NonNullable<ReadPart['reader']>): unknown {
    const { notes } = reader;
    if (notes.problems.length === 0 && notes.unsettled.length > 0)
      reader.value = notes.settle(reader.value, this.#envelope.rules.onInvalid);
    if (notes.problems.length > 0) throw joinErrors(notes.problems);
    for (const { path, message } of notes.warnings) this.#context.warn?.(path, message);
    return reader.value;
  }

  #warnOfNamespace(path: string, expected: QName, got: QName): void {
    this.#context.warn?.(
      path,
      `expected <${expected.name}> in ${inNamespace(expected.namespace)}, got it in ${inNamespace(got.namespace)}`,
    );
  }

  /** The declared part that an element is. In lax reading a local name will do, if it fits one part and none fits better. */
  #partFor<Declared extends Part>(
    element: XmlElement,
    parts: readonly Declared[],
    siblings: readonly QName[],
    place: string,
  ): Declared | undefined {
    const exact = parts.find((part) => sameName(part.element, element));
    if (exact || !this.#envelope.rules.lax || (place === 'Header' && stateOf(this.#context)?.exactXml)) return exact;
    const [only, other] = parts.filter((part) => part.element.name === element.name);
    if (!only || other || siblings.filter(({ name }) => name === element.name).length > 1) return undefined;
    this.#warnOfNamespace(`${place}/${element.name}`, only.element, element);
    return only;
  }

  /** What nobody promised to be valid must not fail a call: it falls back to its untyped value, then to its tree. */
  #readLeniently(
    tree: XmlElement,
    declaration?: ElementDeclaration,
    use: MessageDefinition['use'] = 'literal',
  ): unknown {
    const typed = (): unknown => {
      const known = declaration ?? this.#envelope.rules.schema.element(tree);
      return known && this.#readTree(tree, known, use);
    };
    for (const attempt of [typed, () => this.#graphReader().read(tree)]) {
      try {
        const value = attempt();
        if (value !== undefined) return value;
      } catch (error) {
        if (!(error instanceof ValidationError || error instanceof ContractError)) throw error;
        if (error instanceof ValidationError && attempt === typed)
          this.#context.warn?.(error.path, `${error.reason}; <${shorten(tree.name)}> is read without its type`);
      }
    }
    return tree;
  }

  #readDetail(detail: XmlElement, operation: Operation | undefined): unknown {
    const children = detail.elements();
    if (children.length === 1 && sameName(children[0]!, DETAIL_TEXT)) return children[0]!.text;
    const faults = operation?.faults ?? [];
    const entries = children.map((element): Parameter => {
      const fault =
        faults.find(
          (declared) => declared.use === 'encoded' && this.#graphReader('encoded').isOf(element, declared.element),
        ) ??
        this.#partFor(
          element,
          faults.filter(({ use }) => use === 'literal'),
          children,
          'detail',
        );
      return { name: fault?.key ?? element.name, value: this.#readLeniently(element, fault?.element, fault?.use) };
    });
    const text = detail.text.trim();
    if (entries.length === 0) return text === '' ? undefined : detail.text;
    const values = gather(entries);
    if (text !== '') setOwn(values, '$text', [text]);
    return values;
  }

  #graphReader(use = this.use): GraphReader {
    if (!this.#graph || (use === 'encoded' && !this.#graph.encoded)) this.#graph = this.#newGraphReader(use);
    return this.#graph;
  }

  #newGraphReader(use: MessageDefinition['use']): GraphReader {
    const { body, rules, options } = this.#envelope;
    const roots = [...this.headers, ...body].flatMap(({ element }) => element ?? []);
    return new GraphReader(roots, rules, options, use === 'encoded', this.#context);
  }
}

/** The elements that only hold values for references are not parts of the body. */
function withoutMultiReferences(body: readonly ReadPart[]): readonly ReadPart[] {
  const roots = body.filter(({ element }) => {
    const root = element?.attribute('root', SOAP_ENCODING_11);
    return root === undefined ? !element || idOf(element) === undefined : root === '1' || root === 'true';
  });
  return roots.length > 0 ? roots : body.slice(0, 1);
}
