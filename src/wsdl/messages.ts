import { SOAP_ENCODING_11 } from '../schema/compile/built-in-schemas.js';
import { declaredName } from '../schema/compile/declarations.js';
import { compileReachable, type SchemaSet } from '../schema/compile/schema-set.js';
import type { SourceElement } from '../schema/compile/source.js';
import { ANY_TYPE } from '../schema/derivation.js';
import { ContractError } from '../schema/errors.js';
import type { ComplexType, ElementDeclaration, Particle } from '../schema/model.js';
import { resolveName, sameName } from '../xml/names.js';
import { declaredAction, defaultAction } from './addressing.js';
import { type Definitions, MIME_NS, partNamed, soapChildren } from './definitions.js';
import type { FaultDefinition, MessageDefinition, Operation, Part } from './model.js';

export type Messages = Pick<Operation, 'input' | 'output' | 'faults' | 'headerFaults'>;

/** An operation of a binding, with that of its port type. */
export interface OperationScope {
  readonly name: string;
  readonly style: 'document' | 'rpc';
  readonly action: string;
  readonly namespace: string;
  readonly portType: string;
  readonly abstract: SourceElement;
  readonly bound: SourceElement;
}

const mimePartsOf = (bound: SourceElement | undefined): readonly SourceElement[] =>
  bound?.child('multipartRelated', MIME_NS)?.children ?? [];

/** The `soap:body` or `soap:header` elements of a bound input or output. The MIME binding moves them into a part. */
const boundChildren = (bound: SourceElement | undefined, name: 'body' | 'header'): SourceElement[] =>
  [bound, ...mimePartsOf(bound)].flatMap((holder) => soapChildren(holder, name));

const useOf = (node: SourceElement | undefined): 'literal' | 'encoded' =>
  node?.get('use') === 'encoded' || (!node?.get('use') && node?.get('encodingStyle') === SOAP_ENCODING_11)
    ? 'encoded'
    : 'literal';

/** Reads the messages of operations, as their bindings put them on the wire. */
export class MessageReader {
  /** Bindings of one port type share their made-up elements, so a server sees one element and not rivals. */
  readonly #madeUp = new Map<SourceElement, Map<string, ElementDeclaration>>();
  readonly #soundHeaders = new Set<ElementDeclaration>();
  readonly #definitions: Definitions;
  readonly #schema: SchemaSet;

  constructor(definitions: Definitions, schema: SchemaSet) {
    this.#definitions = definitions;
    this.#schema = schema;
  }

  read(scope: OperationScope): Messages {
    const input = this.#message(scope, 'input');
    if (!input) throw scope.abstract.error(`the operation "${scope.name}" has no input`);
    const faults = scope.abstract.all('fault').flatMap((node): FaultDefinition[] => {
      const name = node.require('name');
      const part = this.#definitions.referredBy(node, 'message', 'message').child('part');
      if (!part) return [];
      const bound = scope.bound.all('fault').find((other) => other.get('name') === name);
      const soap = soapChildren(bound, 'fault')[0];
      const element = this.#partElement(part, '');
      const addressingAction =
        declaredAction(node) ?? defaultAction(scope.namespace, scope.portType, scope.name, 'Fault', name);
      // Axis names every fault's part "fault", so a part that is only a type is keyed by its fault's name.
      const key = part.get('element') === undefined ? name : element.name;
      return [{ name, key, element, use: soap ? useOf(soap) : input.use, addressingAction }];
    });
    const headerFaults = (['input', 'output'] as const).flatMap((direction) =>
      boundChildren(scope.bound.child(direction), 'header').flatMap((header) => soapChildren(header, 'headerfault')),
    );
    return {
      input,
      output: this.#message(scope, 'output'),
      faults,
      headerFaults: this.#headers(headerFaults, 'literal'),
    };
  }

  #message(scope: OperationScope, direction: 'input' | 'output'): MessageDefinition | undefined {
    const abstract = scope.abstract.child(direction);
    if (!abstract) return undefined;
    const message = this.#definitions.referredBy(abstract, 'message', 'message');
    const bound = scope.bound.child(direction);
    const [body] = boundChildren(bound, 'body');
    const headers = boundChildren(bound, 'header');
    const use = useOf(body);

    const attachments = mimePartsOf(bound).flatMap((mimePart) => {
      const contents = mimePart.all('content', MIME_NS);
      const name = contents[0]?.get('part');
      if (name === undefined) return [];
      partNamed(message, name, mimePart);
      return [{ name, contentTypes: contents.map((content) => content.get('type') ?? '*/*') }];
    });

    let parts = this.#bodyParts(scope, message, body, headers, attachments);
    const order = scope.style === 'rpc' ? scope.abstract.get('parameterOrder')?.match(/\S+/g) : undefined;
    // Literal parts keep the order of their message, as the WS-I Basic Profile demands.
    if (order && use === 'encoded') parts = inParameterOrder(parts, order, direction);
    const returnsNothing =
      direction === 'output' && order && parts.every((part) => order.includes(part.require('name')));

    const suffix = direction === 'output' ? 'Response' : scope.abstract.child('output') ? 'Request' : '';
    const name = abstract.get('name') ?? scope.name + suffix;
    const implied = (direction === 'input' && scope.action) || defaultAction(scope.namespace, scope.portType, name);
    return {
      name,
      use,
      body:
        scope.style === 'rpc'
          ? [this.#wrapper(scope, direction, message, parts, body?.get('namespace')?.trim() ?? scope.namespace)]
          : parts.map((part) => ({ key: part.require('name'), element: this.#partElement(part, '') })),
      headers: this.#headers(headers, use),
      attachments,
      addressingAction: declaredAction(abstract) ?? implied,
      ...(returnsNothing && { returnsNothing }),
    };
  }

  /** The parts that `soap:body` lists, or else those that are not bound elsewhere. */
  #bodyParts(
    { style }: OperationScope,
    message: SourceElement,
    body: SourceElement | undefined,
    headers: readonly SourceElement[],
    attachments: MessageDefinition['attachments'],
  ): SourceElement[] {
    const listed = body?.get('parts');
    if (listed !== undefined) {
      const named = new Set((listed.match(/\S+/g) ?? []).map((name) => partNamed(message, name, body!)));
      return message.all('part').filter((part) => named.has(part));
    }
    const inline = message
      .all('part')
      .filter((part) => !attachments.some(({ name }) => name === part.get('name')?.trim()));
    const inHeaders = new Set(headers.map((header) => this.#partMovedBy(header, message)));
    const rest = inline.filter((part) => !inHeaders.has(part));
    // WSDL itself puts every part in the body. Toolkits leave the headers out, but not so as to send an empty one.
    return rest.length === 0 && body && style === 'document' ? inline : rest;
  }

  /** A header that is defective is passed over, unless that leaves in doubt which parts are the body. */
  #partMovedBy(header: SourceElement, message: SourceElement): SourceElement | undefined {
    try {
      return this.#headerPart(header);
    } catch (error) {
      const parts = message.all('part');
      const name = resolveName(header.get('message') ?? '', header);
      const mayBeOwn =
        (name && this.#definitions.find('message', name) === message) ||
        parts.some((part) => part.get('name') === header.get('part'));
      if (mayBeOwn && parts.length > 1) throw error;
      return undefined;
    }
  }

  #headerPart(header: SourceElement): SourceElement {
    return partNamed(this.#definitions.referredBy(header, 'message', 'message'), header.require('part'), header);
  }

  /** Each header once. A defective one is left out, since the operation can do without it; it is among the warnings. */
  #headers(nodes: readonly SourceElement[], usual: MessageDefinition['use']): Part[] {
    const headers: Part[] = [];
    for (const node of nodes) {
      try {
        const element = this.#partElement(this.#headerPart(node), node.get('namespace') ?? '');
        if (headers.some((header) => sameName(header.element, element))) continue;
        if (!this.#soundHeaders.has(element)) compileReachable([element]);
        this.#soundHeaders.add(element);
        const taken = headers.some(({ key }) => key === element.name);
        const use = (node.get('use') ?? node.get('encodingStyle')) === undefined ? usual : useOf(node);
        headers.push({ key: taken ? `{${element.namespace}}${element.name}` : element.name, element, use });
      } catch (error) {
        if (!(error instanceof ContractError)) throw error;
      }
    }
    return headers;
  }

  #wrapper(
    scope: OperationScope,
    direction: 'input' | 'output',
    message: SourceElement,
    parts: readonly SourceElement[],
    namespace: string,
  ): Part {
    const name = declaredName(scope.bound) + (direction === 'output' ? 'Response' : '');
    const keys = parts.map((part) => part.require('name'));
    const element = this.#once(message, `${name} ${namespace} ${keys.join()}`, () => {
      const particles = parts.map((part, i): Particle => ({
        kind: 'element',
        min: 1,
        max: 1,
        key: keys[i]!,
        element: this.#partElement(part, ''),
      }));
      const particle: Particle = { kind: 'sequence', min: 1, max: 1, particles };
      const type: ComplexType = { kind: 'complex', attributes: [], particle };
      return this.#schema.declare({ name, namespace }, () => type, false);
    });
    return { key: name, element };
  }

  #partElement(part: SourceElement, namespace: string): ElementDeclaration {
    const element = part.get('element');
    if (element !== undefined) return this.#schema.requireElement(part.qname(element), part);
    const type = part.get('type');
    const compile = () => (type === undefined ? ANY_TYPE : this.#schema.requireType(part.qname(type), part));
    return this.#once(part, namespace, () =>
      this.#schema.declare({ name: declaredName(part), namespace }, compile, false),
    );
  }

  #once(node: SourceElement, key: string, make: () => ElementDeclaration): ElementDeclaration {
    const made = this.#madeUp.get(node) ?? new Map<string, ElementDeclaration>();
    if (!made.has(key)) this.#madeUp.set(node, made.set(key, make()));
    return made.get(key)!;
  }
}

/** A part that is not listed is the return value, which comes first in a response. In a request it comes last. */
function inParameterOrder(
  parts: readonly SourceElement[],
  order: readonly string[],
  direction: 'input' | 'output',
): SourceElement[] {
  const position = (part: SourceElement): number => {
    const index = order.indexOf(part.require('name'));
    return index < 0 && direction === 'input' ? order.length : index;
  };
  return parts.toSorted((a, b) => position(a) - position(b));
}
