import { OBJECT_HEADER_NS, type SoapData } from '../../core/message/data.js';
import type { OutgoingMessage } from '../../core/message/message.js';
import { ENVELOPE_NS, RPC_NS } from '../../core/message/soap.js';
import type { Externaliser } from '../../core/plugins/serializer.js';
import { ANY_TYPE } from '../../schema/derivation.js';
import type { ComplexType, ElementDeclaration } from '../../schema/model.js';
import type { ValueRules } from '../../schema/values/rules.js';
import { shapeOf } from '../../schema/values/shape.js';
import { XmlElement } from '../../xml/element.js';
import type { XmlAttribute } from '../../xml/events.js';
import { type QName, XSD_NS } from '../../xml/names.js';
import type { SoapSerializerOptions } from '../options.js';
import { type Children, type Entries, GraphBuilder } from './graph-builder.js';
import { GraphNodes } from './graph-nodes.js';
import { MultiReferences } from './multi-references.js';
import { schemaNamespaceOf, TypeNames } from './type-names.js';
import { WorkQueue } from './work-queue.js';

/** Turns values into trees: SOAP encoding, with or without a schema, and literal XML that no schema types. */
export class GraphWriter {
  readonly names: TypeNames;
  readonly #encoded: boolean;
  readonly #nodes: GraphNodes;
  readonly #references: MultiReferences;
  readonly #work = new WorkQueue();
  readonly #builder: GraphBuilder;
  readonly #message: OutgoingMessage;
  readonly #bodyPrefix: string | undefined;

  constructor(
    message: OutgoingMessage,
    rules: ValueRules,
    options: SoapSerializerOptions,
    binary: Externaliser | undefined,
    /** The call that is being answered. */
    request?: XmlElement,
    /** Whether a simple value may be given as its text. */
    takesText = false,
  ) {
    this.#message = message;
    this.#bodyPrefix = options.prefix;
    const { version, use } = message;
    this.#encoded = use === 'encoded';
    const xsd = this.#encoded ? (options.schemaNamespace ?? schemaNamespaceOf(request)) : undefined;
    this.names = new TypeNames(version, options, rules.schema, xsd ?? XSD_NS);
    this.#nodes = new GraphNodes(
      rules,
      this.names,
      this.#encoded,
      rules.laxWriting ? 'lax' : takesText ? 'text' : 'strict',
    );
    // A Fault, and any body in SOAP 1.2, must stand alone.
    const separate =
      version === '1.1' && this.names.encodingVersion === '1.1' && options.references !== 'inline' && !message.fault;
    this.#references = new MultiReferences(separate, this.names);
    this.#builder = new GraphBuilder({
      rules,
      options,
      binary,
      encoded: this.#encoded,
      hasContract: message.definition !== undefined,
      names: this.names,
      nodes: this.#nodes,
      references: this.#references,
      work: this.#work,
    });
  }

  /** An element of the contract, in SOAP encoding. */
  declared(declaration: ElementDeclaration, value: unknown, attributes?: readonly XmlAttribute[]): XmlElement {
    const { style, input, output } = this.#message.definition ?? {};
    const isBody = [input, output].some((message) => message?.body.some(({ element }) => element === declaration));
    const { namespace } = declaration;
    const prefix =
      (isBody ? this.#bodyPrefix : undefined) ?? this.names.chosenPrefix(namespace) ?? this.names.prefixFor(namespace);
    // The contract says which children are qualified, even under a default namespace.
    const node = { ...this.#nodes.create(undefined, declaration, prefix), inherited: '' };
    this.#builder.fill(node, value, declaration.type);
    if (style === 'rpc' && output?.body[0]?.element === declaration && !output.returnsNothing) {
      // The result is the first part, unless that was sent too, which makes it an in/out parameter.
      const [first] = shapeOf(declaration.type as ComplexType).elements;
      const sent = shapeOf(input!.body[0]!.element.type as ComplexType);
      if (first && !sent.field(first.element)) this.markResult(node.element, first.element);
    }
    return this.#top(node.element, attributes, true);
  }

  /** A header or a fault's detail that has no declaration. */
  standalone(name: QName, value: unknown, attributes?: readonly XmlAttribute[]): Children {
    const nodes: Children = [];
    this.#builder.add(nodes, undefined, name, value, ANY_TYPE);
    // SOAP::Lite 1.27 garbles an object's new state unless it comes by reference.
    const [only] = nodes;
    if (this.#encoded && name.namespace === OBJECT_HEADER_NS && only instanceof XmlElement)
      this.#references.shareTyped(only);
    return nodes.map((node) => (typeof node === 'string' ? node : this.#top(node, attributes, this.#encoded)));
  }

  /** An rpc element with these children. */
  call(wrapper: SoapData, children: Entries): XmlElement {
    const node = this.#nodes.fromData(undefined, { name: wrapper.name!, namespace: '' }, wrapper);
    this.#builder.entries(node, children);
    return this.#top(node.element, undefined, this.#encoded);
  }

  /** SOAP 1.2 names a response's result. That comes last, as peers that do not know of it take the first child. */
  markResult(response: XmlElement, name?: QName): void {
    if (!this.#encoded || this.#message.version === '1.1') return;
    this.#work.postpone(() => {
      const [result] = response.elements(name?.name);
      if (!result) return;
      const marker = new XmlElement({ name: 'result', namespace: RPC_NS, prefix: 'rpc' });
      marker.children = [this.names.qualify(marker, result)];
      response.children.push(marker);
    });
  }

  /** Goes on filling the elements given out, for a short while. False if there is more to do. */
  resume(): boolean {
    return this.#work.resume();
  }

  /** Completes the elements given out, and returns those that must follow them. */
  finish(): XmlElement[] {
    while (!this.resume());
    return this.#references.finish();
  }

  #top(element: XmlElement, attributes: readonly XmlAttribute[] = [], encoded: boolean): XmlElement {
    element.attributes = [...element.attributes, ...attributes];
    const styled = element.attribute('encodingStyle', ENVELOPE_NS[this.#message.version]) !== undefined;
    if (encoded && !styled) this.names.setUsualStyle(element);
    return element;
  }
}
