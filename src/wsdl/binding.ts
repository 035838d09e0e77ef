import { SOAP_ENCODING_11 } from '../schema/compile/built-in-schemas.js';
import { declaredName } from '../schema/compile/declarations.js';
import { compileReachable, type SchemaSet } from '../schema/compile/schema-set.js';
import type { SourceElement } from '../schema/compile/source.js';
import { ANY_TYPE } from '../schema/derivation.js';
import { ContractError } from '../schema/errors.js';
import type { ComplexType, ElementDeclaration, Particle } from '../schema/model.js';
import { declaredAction, defaultAction } from './addressing.js';
import { type Definitions, soapChildren } from './definitions.js';
import type { FaultDefinition, MessageDefinition, Operation, Part, SoapVersion } from './model.js';

const MIME_NS = 'http://schemas.xmlsoap.org/wsdl/mime/';
const NO_MESSAGE: MessageDefinition = {
  name: '',
  use: 'literal',
  body: [],
  headers: [],
  attachments: [],
  addressingAction: '',
};

type Messages = Pick<Operation, 'input' | 'output' | 'faults'>;

/** Its messages are read when first asked for: a client of a large contract uses few of them. */
class BoundOperation implements Operation {
  readonly #nodes: readonly (SourceElement | undefined)[];
  readonly #read: () => Messages;
  #messages: Messages | undefined;
  #defect: ContractError | null | undefined;

  constructor(
    readonly name: string,
    readonly version: SoapVersion,
    readonly style: 'document' | 'rpc',
    readonly action: string,
    readonly addressing: Operation['addressing'],
    nodes: readonly (SourceElement | undefined)[],
    read: () => Messages,
  ) {
    this.#nodes = nodes;
    this.#read = read;
  }

  get input(): MessageDefinition {
    return (this.#messages ?? this.#readMessages()).input;
  }

  get output(): MessageDefinition | undefined {
    return (this.#messages ?? this.#readMessages()).output;
  }

  get faults(): readonly FaultDefinition[] {
    return (this.#messages ?? this.#readMessages()).faults;
  }

  get documentation(): string | undefined {
    return this.#nodes.map((node) => node?.documentation).find(Boolean);
  }

  get defect(): ContractError | undefined {
    const { input, output = NO_MESSAGE, faults } = this;
    if (this.#defect === undefined) {
      this.#defect = null;
      const parts = [input, output].flatMap(({ body, headers }) => [...body, ...headers]);
      this.#catching(() => compileReachable([...parts, ...faults].map((part) => part.element)));
    }
    return this.#defect ?? undefined;
  }

  #readMessages(): Messages {
    this.#catching(() => (this.#messages = this.#read()));
    return (this.#messages ??= { input: NO_MESSAGE, output: NO_MESSAGE, faults: [] });
  }

  #catching(step: () => unknown): void {
    try {
      step();
    } catch (error) {
      if (!(error instanceof ContractError)) throw error;
      this.#defect = error;
    }
  }
}

interface Scope {
  readonly name: string;
  readonly style: 'document' | 'rpc';
  readonly action: string;
  readonly namespace: string;
  readonly portType: string;
  readonly abstract: SourceElement;
  readonly bound: SourceElement;
}

const useOf = (node: SourceElement | undefined): 'literal' | 'encoded' =>
  node?.get('use') === 'encoded' || (!node?.get('use') && node?.get('encodingStyle') === SOAP_ENCODING_11)
    ? 'encoded'
    : 'literal';

/** Reads the operations of SOAP bindings. */
export class BindingReader {
  /** Bindings of one port type share their made-up elements, so a server sees one element and not rivals. */
  readonly #madeUp = new Map<SourceElement, Map<string, ElementDeclaration>>();
  readonly #definitions: Definitions;
  readonly #schema: SchemaSet;

  constructor(definitions: Definitions, schema: SchemaSet) {
    this.#definitions = definitions;
    this.#schema = schema;
  }

  operations(binding: SourceElement, version: SoapVersion, addressing: Operation['addressing']): Operation[] {
    const portType = this.#definitions.referredBy(binding, 'type', 'portType');
    const namespace = this.#definitions.namespaceOf(portType);
    const defaultStyle = soapChildren(binding, 'binding')[0]?.get('style');
    const unbound = new Map<string | undefined, SourceElement[]>();
    for (const node of portType.all('operation')) {
      const name = node.get('name')?.trim();
      unbound.set(name, [...(unbound.get(name) ?? []), node]);
    }
    return binding.all('operation').flatMap((bound) => {
      const name = bound.require('name');
      const abstract = takeOverload(unbound.get(name) ?? [], bound);
      // A notification or a solicit-response is sent by the service, and has no SOAP binding.
      if (abstract?.children.find((child) => /^(in|out)put$/.test(child.name))?.name === 'output') return [];
      const soap = soapChildren(bound, 'operation')[0];
      const style = (soap?.get('style') ?? defaultStyle) === 'rpc' ? 'rpc' : 'document';
      const action = soap?.get('soapAction')?.trim() ?? '';
      return new BoundOperation(name, version, style, action, addressing, [abstract, bound], () => {
        if (!abstract) throw bound.error(`the port type has no operation "${name}"`);
        return this.#messages({ name, style, action, namespace, portType: portType.require('name'), abstract, bound });
      });
    });
  }

  #messages(scope: Scope): Messages {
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
    return { input, output: this.#message(scope, 'output'), faults };
  }

  #message(scope: Scope, direction: 'input' | 'output'): MessageDefinition | undefined {
    const abstract = scope.abstract.child(direction);
    if (!abstract) return undefined;
    const message = this.#definitions.referredBy(abstract, 'message', 'message');
    const bound = scope.bound.child(direction);
    const mimeParts = bound?.child('multipartRelated', MIME_NS)?.children ?? [];
    const holders = [bound, ...mimeParts];
    const body = holders.flatMap((holder) => soapChildren(holder, 'body'))[0];

    const elsewhere = new Set<SourceElement>();
    const headers: Part[] = [];
    for (const node of holders.flatMap((holder) => soapChildren(holder, 'header'))) {
      const part = partNamed(this.#definitions.referredBy(node, 'message', 'message'), node.require('part'), node);
      const element = this.#partElement(part, node.get('namespace') ?? '');
      const taken = headers.some(({ key }) => key === element.name);
      headers.push({ key: taken ? `{${element.namespace}}${element.name}` : element.name, element });
      elsewhere.add(part);
    }
    const attachments = mimeParts.flatMap((mimePart) => {
      const contents = mimePart.all('content', MIME_NS);
      const name = contents[0]?.get('part');
      if (name === undefined) return [];
      elsewhere.add(partNamed(message, name, mimePart));
      return [{ name, contentTypes: contents.map((content) => content.get('type') ?? '*/*') }];
    });

    const listed = body?.get('parts');
    const named = new Set((listed?.match(/\S+/g) ?? []).map((name) => partNamed(message, name, body!)));
    const parts = message.all('part').filter((part) => (listed === undefined ? !elsewhere.has(part) : named.has(part)));
    const suffix = direction === 'output' ? 'Response' : scope.abstract.child('output') ? 'Request' : '';
    const name = abstract.get('name') ?? scope.name + suffix;
    const implied = (direction === 'input' && scope.action) || defaultAction(scope.namespace, scope.portType, name);
    return {
      name,
      use: useOf(body),
      body:
        scope.style === 'rpc'
          ? [this.#wrapper(scope, direction, message, parts, body?.get('namespace')?.trim() ?? scope.namespace)]
          : parts.map((part) => ({ key: part.require('name'), element: this.#partElement(part, '') })),
      headers,
      attachments,
      addressingAction: declaredAction(abstract) ?? implied,
    };
  }

  #wrapper(
    scope: Scope,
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

function partNamed(message: SourceElement, name: string, at: SourceElement): SourceElement {
  const part = message.all('part').find((candidate) => candidate.get('name')?.trim() === name);
  if (!part) throw at.error(`the message "${message.get('name')}" has no part "${name}"`);
  return part;
}

/** Overloads are matched by the names of their input and output, and where those are missing, in order. */
function takeOverload(candidates: SourceElement[], bound: SourceElement): SourceElement | undefined {
  if (candidates.length <= 1) return candidates[0];
  const namesOf = (node: SourceElement) => ['input', 'output'].map((kind) => node.child(kind)?.get('name'));
  const wanted = namesOf(bound);
  const scores = candidates.map((node) => namesOf(node).filter((name, i) => name && name === wanted[i]).length);
  return candidates.splice(scores.indexOf([2, 1].find((best) => scores.includes(best)) ?? 0), 1)[0];
}
