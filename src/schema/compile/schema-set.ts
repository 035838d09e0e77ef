import { formatName, intern, parseName, type QName, resolveName, XML_NS, XSD_NS, XSI_NS } from '../../xml/names.js';
import { ANY_TYPE, derivesFrom } from '../derivation.js';
import { ContractError } from '../errors.js';
import type {
  AttributeDeclaration,
  ComplexType,
  ElementDeclaration,
  Fields,
  Particle,
  Schema,
  SchemaType,
} from '../model.js';
import { BUILT_IN_TYPES, SCHEMA_NAMESPACES, standardName } from '../simple/built-in-types.js';
import { shapeOf } from '../values/shape.js';
import { APACHE_NS, SOAP_ENCODING_11, SOAP_ENCODING_12 } from './built-in-schemas.js';
import { blockedBy, type Resolver, TypeCompiler } from './compile-type.js';
import { type Component, type ComponentKind, Components, type SchemaLinks } from './components.js';
import { declaredName, LazyElement } from './declarations.js';
import { DEEPEST, tooDeep } from './measure.js';
import type { SourceElement } from './source.js';
import { type LookUp, maySubstitute } from './substitution.js';

/** The result of `compile`, or nothing where the schema is defective. */
function unlessDefective<T>(compile: () => T): T[] {
  try {
    return [compile()];
  } catch (error) {
    if (error instanceof ContractError) return [];
    throw error;
  }
}

/** Compiles the definitions of a contract's schemas, each once and only when it is needed. */
export class SchemaSet implements Schema, Resolver {
  readonly #components: Components;
  readonly #compiler = new TypeCompiler(this);
  readonly #compiled = new Map<string, Map<SourceElement, unknown>>();
  readonly #active = new Set<SourceElement>();
  readonly #prefixes = new Map([
    ['', ''],
    [XML_NS, 'xml'],
    [XSI_NS, 'xsi'],
    [XSD_NS, 'xsd'],
  ]);
  #substitutionGroups: Map<string, Component[]> | undefined;
  #typeNamespaces: Map<string, string[]> | undefined;
  #namedTypes: SchemaType[] | undefined;

  constructor(roots: readonly SourceElement[], links?: SchemaLinks) {
    this.#components = new Components(roots, links);
    for (const namespace of this.#components.byNamespace.keys()) this.prefixFor(namespace);
  }

  element(name: QName): ElementDeclaration | undefined {
    const component = this.#components.find('element', name);
    return component && this.compiledElement(component, true);
  }

  attribute(name: QName): AttributeDeclaration | undefined {
    const component = this.#components.find('attribute', name);
    return component && this.#once(component, () => this.#compiler.attribute(component, true));
  }

  type(name: QName): SchemaType | undefined {
    const encoding = name.namespace === SOAP_ENCODING_11 || name.namespace === SOAP_ENCODING_12;
    if (encoding || SCHEMA_NAMESPACES.includes(name.namespace)) {
      const standard = standardName(name.name);
      const builtIn = standard === 'anyType' ? ANY_TYPE : BUILT_IN_TYPES.get(standard);
      if (builtIn) return builtIn;
    }
    const component = this.#components.find('type', name);
    if (component) return this.compiledType(component);
    // Axis names its Map, Vector and others in contracts that never define them.
    return name.namespace === APACHE_NS ? ANY_TYPE : undefined;
  }

  /** The element that a WSDL part names. */
  requireElement(name: QName, at: SourceElement): ElementDeclaration {
    return this.element(name) ?? this.declare(name, () => this.#fail('element', name, at), false);
  }

  requireType(name: QName, at: SourceElement): SchemaType {
    return this.type(name) ?? this.#fail('type', name, at);
  }

  elements(): ElementDeclaration[] {
    return [...this.#components.all('element')].flatMap((item) =>
      unlessDefective(() => this.compiledElement(item, true)),
    );
  }

  subtypes(base: SchemaType): SchemaType[] {
    this.#namedTypes ??= [...this.#components.all('type')].flatMap((item) =>
      unlessDefective(() => this.compiledType(item)),
    );
    return this.#namedTypes.filter((type) => type !== base && derivesFrom(type, base));
  }

  typeKey({ name }: SchemaType): string {
    if (!name) return '';
    if (name.namespace === XSD_NS) return `xs:${name.name}`;
    const [only, other] = this.#namespacesOfType(name.name);
    return only === name.namespace && other === undefined ? name.name : `{${name.namespace}}${name.name}`;
  }

  /** The type that a `$type` names, in any of the forms of `typeKey`. */
  typeByKey(key: string): SchemaType | undefined {
    if (key.startsWith('{')) return this.type(parseName(key));
    if (/^xsd?:/.test(key)) return this.type({ name: key.slice(key.indexOf(':') + 1), namespace: XSD_NS });
    const [namespace = XSD_NS, other] = this.#namespacesOfType(key);
    return other === undefined ? this.type({ name: key, namespace }) : undefined;
  }

  fields(type: ComplexType): Fields {
    return shapeOf(type);
  }

  /** The prefix of a namespace that the contract declares things in. It is the same in every message. */
  prefixFor(namespace: string): string {
    if (!this.#prefixes.has(namespace)) this.#prefixes.set(namespace, `ns${this.#prefixes.size - 3}`);
    return this.#prefixes.get(namespace)!;
  }

  knownPrefix(namespace: string): string | undefined {
    return this.#prefixes.get(namespace);
  }

  declare({ name, namespace }: QName, type: () => SchemaType, nillable: boolean): ElementDeclaration {
    return new LazyElement({ name, namespace: intern(namespace) }, this.prefixFor(namespace), type, { nillable });
  }

  referencedType(from: Component, text: string): SchemaType {
    const name = this.#referencedName('type', from, text);
    const original = this.#original('type', from, name);
    return original ? this.compiledType(original) : this.requireType(name, from.node);
  }

  follow<T>(kind: ComponentKind, from: Component, use: (target: Component) => T): T {
    const name = this.#referencedName(kind, from, from.node.require('ref'));
    const target = this.#original(kind, from, name) ?? this.#components.find(kind, name);
    if (!target) this.#fail(kind, name, from.node);
    return kind === 'element' ? use(target) : this.#guarded(target.node, () => use(target));
  }

  compiledType(component: Component): SchemaType {
    return this.#once(component, () => this.#guarded(component.node, () => this.#compiler.compile(component)));
  }

  compiledElement(component: Component, global: boolean): ElementDeclaration {
    return this.#once(component, () => {
      const { node } = component;
      const namespace = this.namespaceOf(component, global);
      const compile = (): SchemaType =>
        this.#compiler.typeOf(component, 'type') ?? this.#guarded(node, () => this.#typeOfHead(component));
      const traits = { node, targetNamespace: component.namespace, blocked: blockedBy(component) };
      return new LazyElement({ name: declaredName(node), namespace }, this.prefixFor(namespace), compile, traits);
    });
  }

  substitutes(head: ElementDeclaration): ElementDeclaration[] {
    if (head.blocked.includes('substitution')) return [];
    this.#substitutionGroups ??= this.#findSubstitutionGroups();
    const found = new Map([[head, this.#components.find('element', head)!]]);
    for (const element of found.keys()) {
      for (const member of this.#substitutionGroups.get(formatName(element)) ?? []) {
        found.set(this.compiledElement(member, true), member);
      }
    }
    if (found.size === 1) return [];
    const lookUp: LookUp = (kind, from, text) => {
      const name = this.#referencedName(kind, from, text);
      return this.#original(kind, from, name) ?? this.#components.find(kind, name) ?? name;
    };
    const permitted = (member: ElementDeclaration): boolean =>
      unlessDefective(() => maySubstitute(found.get(member)!, found.get(head)!, lookUp))[0] !== false;
    return [...found.keys()].slice(1).filter(permitted);
  }

  /** The reverse of `knownPrefix`. */
  namespaceOfPrefix(prefix: string): string | undefined {
    for (const [namespace, known] of this.#prefixes) if (known === prefix) return namespace;
    return undefined;
  }

  namespaceOf({ node, root, namespace }: Component, global: boolean): string {
    const form = node.get('form') ?? root.get(`${node.name}FormDefault`);
    return global || form?.trim() === 'qualified' ? intern(namespace) : '';
  }

  #findSubstitutionGroups(): Map<string, Component[]> {
    const groups = new Map<string, Component[]>();
    for (const member of this.#components.all('element')) {
      const text = member.node.get('substitutionGroup');
      if (text === undefined || !resolveName(text, member.node)) continue;
      const head = formatName(this.#referencedName('element', member, text));
      if (!groups.has(head)) groups.set(head, []);
      groups.get(head)!.push(member);
    }
    return groups;
  }

  #typeOfHead(member: Component): SchemaType {
    const head = member.node.get('substitutionGroup');
    if (head === undefined) return ANY_TYPE;
    return this.requireElement(this.#referencedName('element', member, head), member.node).type;
  }

  /** Two at most, which is enough to tell whether the bare name is ambiguous. */
  #namespacesOfType(name: string): string[] {
    if (!this.#typeNamespaces) {
      this.#typeNamespaces = new Map();
      for (const [namespace, table] of this.#components.byNamespace) {
        for (const key of table.type.keys())
          this.#typeNamespaces.set(key, [...(this.#typeNamespaces.get(key) ?? []).slice(0, 1), namespace]);
      }
    }
    return this.#typeNamespaces.get(name) ?? [];
  }

  /** In a chameleon include, a name in no namespace is in the includer's. */
  #referencedName(kind: ComponentKind, from: Component, text: string): QName {
    const name = from.node.qname(text);
    const chameleon = name.namespace === '' && !from.root.get('targetNamespace');
    const adopted = { name: name.name, namespace: from.namespace };
    return chameleon && (this.#components.find(kind, adopted) || !this.#components.find(kind, name)) ? adopted : name;
  }

  #original(kind: ComponentKind, { redefines, node }: Component, name: QName): Component | undefined {
    if (redefines?.kind !== kind || node.name === 'element') return undefined;
    const { original } = redefines;
    return original.namespace === name.namespace && original.node.get('name') === name.name ? original : undefined;
  }

  #fail(kind: ComponentKind, name: QName, at: SourceElement): never {
    throw this.#components.missing(kind, name, at);
  }

  #once<T>({ node, namespace }: Component, compile: () => T): T {
    let done = this.#compiled.get(namespace);
    if (!done) this.#compiled.set(namespace, (done = new Map()));
    if (!done.has(node)) done.set(node, compile());
    return done.get(node) as T;
  }

  #guarded<T>(node: SourceElement, compile: () => T): T {
    const label = `the ${node.name} "${node.get('name') ?? ''}"`;
    if (this.#active.has(node)) throw node.error(`${label} is defined in terms of itself`);
    if (this.#active.size > DEEPEST) throw tooDeep(node);
    this.#active.add(node);
    try {
      return compile();
    } finally {
      this.#active.delete(node);
    }
  }
}

/** Compiles all that these elements can hold, so that a defect shows before a message is sent or read. */
export function compileReachable(elements: readonly ElementDeclaration[]): void {
  const reached = new Set(elements.map((element) => element.type));
  const groups = new Set<readonly Particle[]>();
  for (const type of reached) {
    if (type.kind === 'simple') continue;
    if (type.array) reached.add(type.array.item.type);
    const particles = type.particle ? [type.particle] : [];
    for (const particle of particles) {
      if (particle.kind === 'element') reached.add(particle.element.type);
      else if (particle.kind !== 'any' && !groups.has(particle.particles)) {
        groups.add(particle.particles);
        for (const member of particle.particles) particles.push(member);
      }
    }
  }
}
