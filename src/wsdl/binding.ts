import { WSDL_NS } from '../schema/compile/built-in-schemas.js';
import { compileReachable } from '../schema/compile/schema-set.js';
import type { SourceElement } from '../schema/compile/source.js';
import { ContractError } from '../schema/errors.js';
import { type QName, resolveName } from '../xml/names.js';
import { type Addressing, declaredAction } from './addressing.js';
import { BINDING_VERSIONS, type Definitions, soapChildren } from './definitions.js';
import type { MessageReader, Messages } from './messages.js';
import type { FaultDefinition, MessageDefinition, Operation, Part, PolicyAssertion, SoapVersion } from './model.js';

const NO_MESSAGE: MessageDefinition = {
  name: '',
  use: 'literal',
  body: [],
  headers: [],
  attachments: [],
  addressingAction: '',
};

/** What the operations of one binding share. */
interface Binding extends Addressing {
  readonly version: SoapVersion;
  readonly style: string | undefined;
  readonly portType: SourceElement;
  readonly definitions: Definitions;
  readonly messages: MessageReader;
}

const isSoapOperation = ({ name, namespace }: QName): boolean =>
  name === 'operation' && BINDING_VERSIONS.has(namespace);

const isInputOrOutput = ({ name, namespace }: QName): boolean =>
  (name === 'input' || name === 'output') && (namespace === WSDL_NS || namespace === '');

/** Its messages are read when first asked for: a client of a large contract uses few of them. */
class BoundOperation implements Operation {
  readonly name: string;
  readonly version: SoapVersion;
  readonly style: 'document' | 'rpc';
  readonly action: string;
  readonly addressing: Operation['addressing'];
  readonly addressingVersion: Operation['addressingVersion'];
  readonly #binding: Binding;
  readonly #bound: SourceElement;
  readonly #abstract: SourceElement | undefined;
  #messages: Messages | undefined;
  #policy: PolicyAssertion[] | undefined;
  #defect: ContractError | null | undefined;

  constructor(name: string, binding: Binding, bound: SourceElement, abstract: SourceElement | undefined) {
    const soap = bound.peek(isSoapOperation);
    this.name = name;
    this.version = binding.version;
    this.style = (soap?.get('style') ?? binding.style) === 'rpc' ? 'rpc' : 'document';
    this.action = soap?.get('soapAction')?.trim() || (declaredAction(abstract?.child('input')) ?? '');
    this.addressing = binding.addressing;
    this.addressingVersion = binding.addressingVersion;
    this.#binding = binding;
    this.#bound = bound;
    this.#abstract = abstract;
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

  get headerFaults(): readonly Part[] {
    return (this.#messages ?? this.#readMessages()).headerFaults;
  }

  get documentation(): string | undefined {
    return this.#abstract?.documentation ?? this.#bound.documentation;
  }

  get policy(): readonly PolicyAssertion[] {
    const { definitions } = this.#binding;
    const own = [this.#abstract, this.#bound];
    const messageOf = (node: SourceElement): SourceElement | undefined => {
      const name = resolveName(node.get('message') ?? '', node);
      return name && definitions.find('message', name);
    };
    return (this.#policy ??= [
      ...definitions.policies.of(own),
      ...(['input', 'output', 'fault'] as const).flatMap((kind) => {
        const nodes = own.flatMap((node) => node?.all(kind) ?? []);
        return definitions.policies.of([...nodes.map(messageOf), ...nodes], kind);
      }),
    ]);
  }

  get defect(): ContractError | undefined {
    const { input, output = NO_MESSAGE, faults } = this;
    if (this.#defect === undefined) {
      this.#defect = null;
      this.#catching(() => compileReachable([...input.body, ...output.body, ...faults].map((part) => part.element)));
    }
    return this.#defect ?? undefined;
  }

  #readMessages(): Messages {
    this.#catching(() => {
      const { name, style, action } = this;
      const [bound, abstract, { portType, definitions, messages }] = [this.#bound, this.#abstract, this.#binding];
      if (!abstract) throw bound.error(`the port type has no operation "${name}"`);
      const namespace = definitions.namespaceOf(portType);
      this.#messages = messages.read({
        name,
        style,
        action,
        namespace,
        portType: portType.require('name'),
        abstract,
        bound,
      });
    });
    return (this.#messages ??= { input: NO_MESSAGE, output: NO_MESSAGE, faults: [], headerFaults: [] });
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

/** The operations of a SOAP binding. */
export function readOperations(node: SourceElement, shared: Omit<Binding, 'style'>): Operation[] {
  const binding = { ...shared, style: soapChildren(node, 'binding')[0]?.get('style') };
  const unbound = new Map<string | undefined, SourceElement[]>();
  for (const abstract of binding.portType.all('operation')) {
    const name = abstract.get('name')?.trim();
    if (!unbound.get(name)?.push(abstract)) unbound.set(name, [abstract]);
  }
  const operations: Operation[] = [];
  for (const bound of node.all('operation')) {
    const name = bound.require('name');
    const abstract = takeOverload(unbound.get(name) ?? [], bound);
    if (!abstract || !startsWithOutput(abstract)) operations.push(new BoundOperation(name, binding, bound, abstract));
  }
  return operations;
}

/** A notification or a solicit-response is sent by the service, and has no SOAP binding. */
export const startsWithOutput = (operation: SourceElement): boolean =>
  operation.peek(isInputOrOutput)?.name === 'output';

/** Overloads are matched by the names of their input and output, and where those are missing, in order. */
function takeOverload(candidates: SourceElement[], bound: SourceElement): SourceElement | undefined {
  if (candidates.length <= 1) return candidates[0];
  const namesOf = (node: SourceElement) => ['input', 'output'].map((kind) => node.child(kind)?.get('name'));
  const wanted = namesOf(bound);
  const scores = candidates.map((node) => namesOf(node).filter((name, i) => name && name === wanted[i]).length);
  return candidates.splice(scores.indexOf([2, 1].find((best) => scores.includes(best)) ?? 0), 1)[0];
}
