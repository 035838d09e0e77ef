import { readFault, type SoapFault } from '../core/message/fault.js';
import type { BodyPart, HeaderBlock, Message, Parameter } from '../core/message/message.js';
import type { CallContext } from '../core/plugins/context.js';
import { SOAP_ENCODING_11 } from '../schema/compile/built-in-schemas.js';
import { ContractError, ValidationError } from '../schema/errors.js';
import type { ElementDeclaration } from '../schema/model.js';
import { isStruct, type Struct } from '../schema/values/rules.js';
import { ValueReader } from '../schema/values/read/value-reader.js';
import { setOwn } from '../support/own-keys.js';
import { shorten } from '../support/quote.js';
import type { MessageDefinition, Operation, Part } from '../wsdl/model.js';
import { replay, XmlElement } from '../xml/element.js';
import { formatName, type QName, sameName } from '../xml/names.js';
import { parseXml } from '../xml/parse/tree-builder.js';
import { idOf, looksEncoded } from './encoded/encoding-attributes.js';
import { gather, GraphReader } from './encoded/graph-reader.js';
import type { EnvelopeReader, ReadPart } from './envelope-reader.js';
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
      const moved = lax && expected.length > 1 ? parts.find((other) => sameName(other, part.element)) : undefined;
      return this.#readPart(
        moved && !sameName(parts[position] ?? moved, moved) ? moved : parts[position],
        part,
        definition,
      );
    });
    if (parts.length > expected.length && !lax) {
      throw new ValidationError('Body', `expected nothing more, got ${show(parts[expected.length])}`);
    }
    return expected.length === 1 ? values[0] : Object.fromEntries(expected.map(({ key }, i) => [key, values[i]]));
  }

  readHeaders(blocks: readonly HeaderBlock[], definition?: MessageDefinition): Struct {
    const entries = blocks.map(({ element }, position): Parameter => {
      const part = definition?.headers.find((header) => sameName(header.element, element));
      if (!part) return { name: `{${element.namespace}}${element.name}`, value: this.#readLeniently(element) };
      if (blocks.findIndex((other) => sameName(other, element)) < position) {
        throw new ValidationError('Header', `expected one ${show(element)}, got a second`, element.line);
      }
      return { name: part.key, value: this.#readTree(element, part.element, definition!.use) };
    });
    return gather(entries);
  }

  readFault(operation?: Operation, headers?: Struct): SoapFault | undefined {
    const fault = this.body.find(({ name, namespace }) => name === 'Fault' && namespace === this.#envelope.namespace);
    return fault?.element && readFault(fault.element, (detail) => this.#readDetail(detail, operation), headers);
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
    const root = parseXml(xml, rules.limits);
    const graph = new GraphReader([root], rules, options, false);
    return selectElements(root, path, (element) => element).map((element) => graph.read(element));
  }

  #readUntyped(part: ReadPart | undefined): unknown {
    if (!part) return {};
    if (part.reader) return valueOf(part.reader);
    return this.#graphReader().wrapper(part.element!, this.parameters());
  }

  #readPart(part: ReadPart | undefined, { element }: Part, { use }: MessageDefinition): unknown {
    if (part?.declaration === element) return valueOf(part.reader!);
    const { definition, side } = this.#context;
    // SOAP gives no meaning to the name of an rpc response, and encoded peers choose their namespace freely.
    const rpc = definition?.style === 'rpc';
    const fits =
      part &&
      (sameName(part, element) || (rpc && (side === 'client' || (use === 'encoded' && part.name === element.name))));
    if (!fits || !part.element)
      throw new ValidationError('Body', `expected ${show(element)}, got ${show(part)}`, part?.element?.line);
    if (use === 'encoded' && rpc) return this.#graphReader(use).call(part.element, element);
    return this.#readTree(part.element, element, use);
  }

  #readTree(tree: XmlElement, declaration: ElementDeclaration, use: MessageDefinition['use']): unknown {
    if (use === 'encoded') return this.#graphReader(use).read(tree, declaration.type);
    const reader = new ValueReader(declaration, this.#envelope.rules, this.#envelope.options);
    replay(tree, reader);
    return valueOf(reader);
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
      }
    }
    return tree;
  }

  #readDetail(detail: XmlElement, operation: Operation | undefined): unknown {
    const entries = detail.elements().map((element): Parameter => {
      const fault = operation?.faults.find((declared) =>
        declared.use === 'encoded'
          ? this.#graphReader('encoded').isOf(element, declared.element)
          : sameName(declared.element, element),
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
    return new GraphReader(roots, rules, options, use === 'encoded', (bytes) => this.#context.hold(bytes));
  }
}

function valueOf({ problems, value }: ValueReader): unknown {
  if (problems.length === 0) return value;
  const [first, ...further] = problems;
  throw new ValidationError(first!.path, first!.reason, first!.line, further);
}

/** The elements that only hold values for references are not parts of the body. */
function withoutMultiReferences(body: readonly ReadPart[]): readonly ReadPart[] {
  const roots = body.filter(({ element }) => {
    const root = element?.attribute('root', SOAP_ENCODING_11);
    return root === undefined ? !element || idOf(element) === undefined : root === '1' || root === 'true';
  });
  return roots.length > 0 ? roots : body.slice(0, 1);
}
