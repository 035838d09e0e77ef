import { quote } from '../../support/quote.js';
import type { QName } from '../../xml/names.js';
import { ANY_TYPE, combineWildcards } from '../derivation.js';
import type {
  AttributeDeclaration,
  ComplexType,
  ElementDeclaration,
  Particle,
  SchemaType,
  Wildcard,
} from '../model.js';
import { ANY_SIMPLE_TYPE, SCHEMA_NAMESPACES } from '../simple/built-in-types.js';
import { SimpleCodec } from '../simple/simple-type.js';
import { SOAP_ENCODING_11, SOAP_ENCODING_12, WSDL_NS } from './built-in-schemas.js';
import type { Component, ComponentKind } from './components.js';
import { declaredName } from './declarations.js';
import { restrict } from './facets.js';
import { DEEPEST, measured, tooDeep } from './measure.js';
import type { SourceElement } from './source.js';

/** What compiling one definition needs from the whole set of schemas. */
export interface Resolver {
  referencedType(from: Component, text: string): SchemaType;
  /** Runs `use` on the definition that `from` refers to, and refuses one that refers to itself. */
  follow<T>(kind: ComponentKind, from: Component, use: (target: Component) => T): T;
  compiledType(component: Component): SchemaType;
  compiledElement(component: Component, global: boolean): ElementDeclaration;
  substitutes(head: ElementDeclaration): ElementDeclaration[];
  declare(name: QName, type: () => SchemaType, nillable: boolean): ElementDeclaration;
  namespaceOf(component: Component, global: boolean): string;
  prefixFor(namespace: string): string;
}

interface AttributeSet {
  declared: Map<string, AttributeDeclaration | undefined>;
  wildcard?: Wildcard | undefined;
  /** The attribute groups that are already in it. */
  groups: Set<Component>;
}

const GROUPS = new Set(['sequence', 'choice', 'all', 'group']);

const within = (parent: Component, node: SourceElement): Component => ({ ...parent, node });

export function blockedBy({ node, root }: Component): string[] {
  const block = (node.get('block') ?? root.get('blockDefault'))?.trim();
  return block === '#all' ? ['extension', 'restriction', 'substitution'] : (block?.split(/\s+/) ?? []);
}

/** Turns the definition of a type into the model. */
export class TypeCompiler {
  /** By namespace too, as a chameleon's group is compiled once for each schema that includes it. */
  readonly #groups = new Map<SourceElement, Map<string, Particle | undefined>>();
  #nesting = 0;
  readonly #schema: Resolver;

  constructor(schema: Resolver) {
    this.#schema = schema;
  }

  compile(component: Component): SchemaType {
    const { node, namespace } = component;
    const name = node.get('name') === undefined ? undefined : { name: declaredName(node), namespace };
    const type = node.name === 'simpleType' ? this.#simple(component, name) : this.#complex(component, name);
    return measured(type, node);
  }

  /** The type that an attribute names, or that a child defines. */
  typeOf(component: Component, attribute: string): SchemaType | undefined {
    const { node } = component;
    const reference = node.get(attribute);
    if (reference !== undefined) return this.#schema.referencedType(component, reference);
    const inline = node.child('simpleType') ?? node.child('complexType');
    return inline && this.#schema.compiledType(within(component, inline));
  }

  #asSimple(type: SchemaType | undefined, node: SourceElement): SimpleCodec {
    if (type?.kind !== 'simple') throw node.error(`<${node.name}> needs a simple type`);
    return type as SimpleCodec;
  }

  #simple(component: Component, name: QName | undefined): SimpleCodec {
    const { documentation } = component.node;
    const node = component.node.children.find((child) => child.name !== 'annotation');
    if (!node) throw component.node.error('<simpleType> needs a restriction, a list or a union');
    const step = within(component, node);
    if (node.name === 'restriction') {
      return restrict(this.#asSimple(this.typeOf(step, 'base'), node), node, name, documentation);
    }
    const common = { name, documentation, base: ANY_SIMPLE_TYPE, builtIn: 'anySimpleType' };
    if (node.name === 'list') {
      const itemType = this.#asSimple(this.typeOf(step, 'itemType'), node);
      return new SimpleCodec({ ...common, itemType, whiteSpace: 'collapse' });
    }
    if (node.name !== 'union') throw node.error(`expected a restriction, a list or a union, got <${node.name}>`);
    const memberTypes = [
      ...(node.get('memberTypes')?.match(/\S+/g) ?? []).map((member) => this.#schema.referencedType(step, member)),
      ...node.all('simpleType').map((member) => this.#schema.compiledType(within(step, member))),
    ].map((member) => this.#asSimple(member, node));
    return new SimpleCodec({ ...common, memberTypes, whiteSpace: 'preserve' });
  }

  #complex(component: Component, name: QName | undefined): ComplexType {
    const { node } = component;
    const wrapper = node.child('complexContent') ?? node.child('simpleContent');
    const step = wrapper && (wrapper.child('extension') ?? wrapper.child('restriction'));
    if (wrapper && !step) throw wrapper.error(`<${wrapper.name}> needs an extension or a restriction`);
    const body = within(component, step ?? node);
    const base = step && this.#schema.referencedType(body, step.require('base'));
    const parent = base?.kind === 'complex' ? base : undefined;
    const extending = step?.name === 'extension';

    const own = this.#attributes(body, { declared: new Map(), groups: new Set() });
    const inherited = (parent?.attributes ?? []).map((attribute) => [attributeKey(attribute), attribute] as const);
    const attributes = [...new Map([...inherited, ...own.declared]).values()].filter((item) => item !== undefined);

    const loose = body.node.child('element');
    if (loose) throw loose.error('<element> must stand in a sequence, a choice or an all');
    const groupNode = body.node.children.find((child) => GROUPS.has(child.name));
    const group = groupNode && this.#particle(within(body, groupNode));
    const before = extending ? parent?.particle : undefined;
    const simpleContent = this.#simpleContent(body, base, wrapper?.name === 'simpleContent');
    const particle: Particle | undefined =
      before && group ? { kind: 'sequence', min: 1, max: 1, particles: [before, group] } : (before ?? group);
    const mixed = (wrapper?.get('mixed') === undefined ? node : wrapper).flag('mixed');
    return {
      kind: 'complex',
      name,
      base,
      derivation: step?.name as ComplexType['derivation'],
      abstract: node.flag('abstract'),
      blocked: blockedBy(component),
      mixed: !simpleContent && (mixed || (extending && parent?.mixed === true)),
      particle: simpleContent ? undefined : particle,
      simpleContent,
      attributes,
      anyAttribute: extending ? combineWildcards('some', own.wildcard, parent?.anyAttribute) : own.wildcard,
      array: this.#array(body, name, parent, group),
      documentation: node.documentation,
    };
  }

  #simpleContent(body: Component, base: SchemaType | undefined, declared: boolean): SimpleCodec | undefined {
    const { node } = body;
    const inherited = (base?.kind === 'simple' ? base : base?.simpleContent) as SimpleCodec | undefined;
    if (!declared) return node.name === 'extension' ? inherited : undefined;
    if (node.name === 'extension') return this.#asSimple(inherited, node);
    const inline = node.child('simpleType');
    return restrict(this.#asSimple(inline ? this.#schema.compiledType(within(body, inline)) : inherited, node), node);
  }

  #array(
    body: Component,
    name: QName | undefined,
    parent: ComplexType | undefined,
    group: Particle | undefined,
  ): ComplexType['array'] {
    const item = (type: () => SchemaType): ElementDeclaration =>
      this.#schema.declare({ name: 'item', namespace: '' }, type, true);
    if (name?.name === 'Array' && [SOAP_ENCODING_11, SOAP_ENCODING_12].includes(name.namespace)) {
      return { item: item(() => ANY_TYPE), rank: 1 };
    }
    if (!parent?.array) return undefined;
    for (const node of body.node.all('attribute')) {
      const declared = node.get('arrayType', WSDL_NS) ?? node.get('itemType', WSDL_NS);
      if (declared === undefined) continue;
      const [itemName = '', ...ranks] = declared.split('[');
      const dimensions = ranks.map((rank) => rank.split(',').length);
      let element = item(() => this.#schema.referencedType(within(body, node), itemName));
      for (const rank of dimensions.slice(0, -1)) {
        const inner: ComplexType = { kind: 'complex', base: parent, attributes: [], array: { item: element, rank } };
        element = item(() => inner);
      }
      return { item: element, rank: dimensions.at(-1) ?? 1 };
    }
    const only = group && 'particles' in group ? group.particles[0] : undefined;
    return only?.kind === 'element' ? { item: only.element, rank: 1 } : parent.array;
  }

  #particle(component: Component): Particle | undefined {
    const { node } = component;
    const [min, max] = [occurs(node, 'minOccurs'), occurs(node, 'maxOccurs')];
    if (max === 0) return undefined;
    if (min > max) throw node.error(`minOccurs (${min}) is above maxOccurs (${max})`);
    if (node.name === 'any') return { kind: 'any', min, max, wildcard: wildcardOf(component) };
    if (node.name === 'element') return this.#elementParticle(component, min, max);
    if (node.name === 'group') {
      const group = this.#schema.follow('group', component, (target) => this.#group(target));
      return group && { ...group, min, max };
    }
    try {
      if (++this.#nesting > DEEPEST) throw tooDeep(node);
      const particles = node.children
        .filter((child) => GROUPS.has(child.name) || child.name === 'element' || child.name === 'any')
        .map((child) => this.#particle(within(component, child)))
        .filter((particle) => particle !== undefined);
      return { kind: node.name as 'sequence' | 'choice' | 'all', min, max, particles };
    } finally {
      this.#nesting--;
    }
  }

  #group(group: Component): Particle | undefined {
    const { node, namespace } = group;
    const compiled = this.#groups.get(node) ?? new Map<string, Particle | undefined>();
    if (!compiled.has(namespace)) {
      const definition = node.children.find((child) => GROUPS.has(child.name));
      this.#groups.set(node, compiled.set(namespace, definition && this.#particle(within(group, definition))));
    }
    return compiled.get(namespace);
  }

  #elementParticle(component: Component, min: number, max: number): Particle {
    const { node } = component;
    const reference = node.get('ref');
    if (reference === undefined) {
      return { kind: 'element', min, max, element: this.#schema.compiledElement(component, false) };
    }
    const { namespace } = node.qname(reference);
    if (SCHEMA_NAMESPACES.includes(namespace)) {
      // .NET's DataSet carries its own <xs:schema>, which is kept as XML.
      return { kind: 'any', min, max, wildcard: { namespaces: [namespace], except: false, processContents: 'skip' } };
    }
    const head = this.#schema.follow('element', component, (target) => this.#schema.compiledElement(target, true));
    const members = [head, ...this.#schema.substitutes(head)].filter((element) => !element.abstract);
    if (members.length <= 1) return { kind: 'element', min, max, element: members[0] ?? head };
    const particles = members.map((element): Particle => ({ kind: 'element', min: 1, max: 1, element }));
    return { kind: 'choice', min, max, particles };
  }

  #attributes(owner: Component, set: AttributeSet): AttributeSet {
    for (const node of owner.node.children) {
      const component = within(owner, node);
      if (node.name === 'attributeGroup') {
        this.#schema.follow('attributeGroup', component, (group) => {
          if (!set.groups.has(group)) this.#attributes(group, set).groups.add(group);
        });
      } else if (node.name === 'anyAttribute') {
        set.wildcard = combineWildcards('every', wildcardOf(component), set.wildcard);
      } else if (node.name === 'attribute') {
        const attribute = this.attribute(component);
        if (node.get('use') !== 'prohibited') set.declared.set(attributeKey(attribute), attribute);
        // Only a restriction itself takes an inherited attribute away. In a group or an extension it means nothing.
        else if (owner.node.name === 'restriction' && !set.declared.has(attributeKey(attribute)))
          set.declared.set(attributeKey(attribute), undefined);
      }
    }
    return set;
  }

  attribute(use: Component, global = false): AttributeDeclaration {
    const referred = use.node.get('ref') !== undefined;
    const definition = referred ? this.#schema.follow('attribute', use, (target) => target) : use;
    const namespace = this.#schema.namespaceOf(definition, global || referred);
    const { node } = definition;
    const constraint = (use.node.get('default') ?? use.node.get('fixed')) === undefined ? node : use.node;
    return {
      name: declaredName(node),
      namespace,
      prefix: this.#schema.prefixFor(namespace),
      type: this.#asSimple(this.typeOf(definition, 'type') ?? ANY_SIMPLE_TYPE, node),
      required: use.node.get('use') === 'required',
      default: constraint.get('default'),
      fixed: constraint.get('fixed'),
      documentation: use.node.documentation ?? node.documentation,
      resolve: (prefix) => constraint.resolve(prefix),
    };
  }
}

const attributeKey = ({ name, namespace }: QName): string => `${name} ${namespace}`;

function occurs(node: SourceElement, attribute: string): number {
  const text = node.get(attribute)?.trim() ?? '1';
  if (text === 'unbounded' && attribute === 'maxOccurs') return Infinity;
  if (!/^\+?\d+$/.test(text)) throw node.error(`${attribute} must be a whole number, not ${quote(text)}`);
  return Number(text);
}

function wildcardOf({ node, namespace }: Component): Wildcard {
  const processContents = (node.get('processContents') ?? 'strict') as Wildcard['processContents'];
  const listed = node.get('namespace')?.trim() ?? '##any';
  if (listed === '##any') return { namespaces: [], except: true, processContents };
  if (listed === '##other') return { namespaces: [namespace, ''], except: true, processContents };
  const namespaces = (listed.match(/\S+/g) ?? []).map((item) =>
    item === '##targetNamespace' ? namespace : item === '##local' ? '' : item,
  );
  return { namespaces, except: false, processContents };
}
