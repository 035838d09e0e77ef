import { quote } from '../../support/quote.js';
import { formatName, type QName, resolveName, XSD_NS } from '../../xml/names.js';
import { WSDL_NS } from '../compile/built-in-schemas.js';
import { TypeCompiler } from '../compile/compile-type.js';
import { type Component, Components, kindOf, type SchemaLinks } from '../compile/components.js';
import { SchemaSet } from '../compile/schema-set.js';
import type { SourceElement } from '../compile/source.js';
import { derivesFrom } from '../derivation.js';
import { ContractError, Invalid } from '../errors.js';
import { pathsOf } from '../full/constraints.js';
import type { SchemaType } from '../model.js';
import { SCHEMA_NAMESPACES } from '../simple/built-in-types.js';
import { plainContext, type SimpleCodec } from '../simple/simple-type.js';
import { areAlike, conflictsOf, doublesIn } from './declarations.js';
import { checkFacets } from './facets.js';
import { GrammarChecker } from './grammar.js';
import { SCHEMA_GRAMMAR } from './schema-grammar.js';
import type { Warnings } from './warnings.js';

const CONSTRAINTS = new Set(['key', 'unique', 'keyref']);

/** Checks every definition of a set of schemas, whether or not an operation uses it. */
export class SchemaLinter {
  /** Its own, so that checking leaves the contract's prefixes as they would have been. */
  readonly schema: SchemaSet;
  readonly #components: Components;
  readonly #links: SchemaLinks;
  readonly #warnings: Warnings;
  readonly #defined = new Map<string, Component>();
  readonly #keyrefs: Component[] = [];

  constructor(roots: readonly SourceElement[], links: SchemaLinks, warnings: Warnings) {
    this.schema = new SchemaSet(roots, links);
    this.#components = new Components(roots, links);
    this.#links = links;
    this.#warnings = warnings;
  }

  check(): void {
    const schemas = [...this.#components.schemas()];
    const grammar = new GrammarChecker(SCHEMA_GRAMMAR, this.#warnings);
    // The drafts of XML Schema had other elements and attributes.
    for (const { root } of schemas) if (root.namespace === XSD_NS) grammar.check(root, 'schema');
    for (const schema of schemas) for (const node of schema.root.children) this.#checkGlobal({ ...schema, node });
    for (const keyref of this.#keyrefs) this.#checkKeyref(keyref);
  }

  #checkGlobal(component: Component): void {
    const { node, root, namespace } = component;
    const kind = kindOf(node, root);
    if (kind) {
      this.#define(kind, component);
      return this.#visit(component, root);
    }
    const target = this.#links.get(node);
    if (!target || target instanceof ContractError) return;
    const actual = target.get('targetNamespace')?.trim() ?? '';
    const expected = node.name === 'import' ? (node.get('namespace')?.trim() ?? '') : namespace;
    if (actual !== expected && (actual !== '' || node.name === 'import')) {
      this.#warnings.add(
        node,
        `the schema in ${target.file} has the namespace ${quote(actual)}, not ${quote(expected)}`,
      );
    }
    for (const child of node.name === 'redefine' ? node.children : []) this.#checkRedefinition(child, component);
  }

  #checkRedefinition(node: SourceElement, { root, namespace }: Component): void {
    const kind = kindOf(node, root);
    if (!kind) return;
    const name = { name: node.get('name') ?? '', namespace };
    let found = this.#components.find(kind, name);
    if (!found) return this.#warnings.add(node, `the ${kind} ${formatName(name)} is redefined, but never declared`);
    while (found && found.node !== node) found = found.redefines?.original;
    if (found) this.#visit(found, root);
  }

  #define(kind: string, component: Component): void {
    const { node, root, namespace } = component;
    const name = node.get('name')?.trim();
    if (!name) return;
    const label = `${kind} ${formatName({ name, namespace })}`;
    const first = this.#defined.get(label);
    if (!first) this.#defined.set(label, component);
    else if (first.root === root || !areAlike(first.node, node)) {
      this.#warnings.add(node, `the ${label} is declared twice: also at ${first.node.place}`);
    }
  }

  #visit(component: Component, parent: SourceElement): void {
    const { node, root } = component;
    if (node.name === 'annotation' || node.namespace !== root.namespace) return;
    for (const conflict of conflictsOf(node, parent)) this.#warnings.add(node, conflict);
    for (const [double, first] of doublesIn(node)) {
      const name = double.get('name') ?? double.get('ref');
      if (name) this.#warnings.add(double, `the ${double.name} "${name}" is declared twice: also at ${first.place}`);
    }
    if (CONSTRAINTS.has(node.name)) this.#define('identity constraint', component);
    if (node.name === 'keyref') this.#keyrefs.push(component);
    this.#checkReferences(component);
    for (const child of node.children) this.#visit({ ...component, node: child }, node);
    this.#warnings.attempt(() => this.#compile(component, parent === root));
  }

  /** Compiling stops at the first defect of a type, so each reference is tried by itself. */
  #checkReferences(component: Component): void {
    const { node } = component;
    const types = [
      ...['type', 'base', 'itemType'].flatMap((attribute) => node.get(attribute) ?? []),
      ...(node.get('memberTypes')?.match(/\S+/g) ?? []),
      ...(node.get('arrayType', WSDL_NS)?.split('[', 1) ?? []),
    ];
    for (const type of types) this.#warnings.attempt(() => this.schema.referencedType(component, type));

    const kind = kindOf(node, component.root);
    const reference = node.get('ref');
    // .NET's DataSet refers to the element xs:schema, which needs no declaration.
    if (kind && reference !== undefined && !SCHEMA_NAMESPACES.includes(resolveName(reference, node)?.namespace ?? '')) {
      this.#warnings.attempt(() => this.schema.follow(kind, component, () => undefined));
    }
    const head = node.get('substitutionGroup');
    if (head === undefined) return;
    this.#warnings.attempt(() => {
      const names = this.#meanings(component, head);
      if (!names.some((name) => this.#components.find('element', name)))
        throw this.#components.missing('element', names[0]!, node);
    });
  }

  /** In a chameleon include, a name in no namespace may be in the includer's. */
  #meanings({ node, root, namespace }: Component, text: string): QName[] {
    const name = node.qname(text);
    return name.namespace === '' && !root.get('targetNamespace') ? [{ ...name, namespace }, name] : [name];
  }

  #checkKeyref(component: Component): void {
    const { node } = component;
    this.#warnings.attempt(() => {
      const names = this.#meanings(component, node.require('refer'));
      const key = names.map((name) => this.#defined.get(`identity constraint ${formatName(name)}`)?.node).find(Boolean);
      if (!key || key.name === 'keyref') throw this.#components.missing('key', names[0]!, node);
      const [own, other] = [node, key].map((constraint) => constraint.all('field').length);
      if (own !== other) throw node.error(`the keyref has ${own} fields, but its key has ${other}`);
    });
  }

  #compile(component: Component, global: boolean): void {
    const { node } = component;
    if (node.name === 'simpleType' || node.name === 'complexType')
      this.#checkType(node, this.schema.compiledType(component));
    else if (node.name === 'selector' || node.name === 'field') pathsOf(node);
    // A group compiles as a type that holds only its content would.
    else if (global && /^(group|attributeGroup)$/.test(node.name)) new TypeCompiler(this.schema).compile(component);
    else if (node.name === 'attribute')
      this.#checkValue(node, new TypeCompiler(this.schema).attribute(component, global).type);
    else if (node.name === 'element' && node.get('ref') === undefined) {
      const { type } = this.schema.compiledElement(component, global);
      this.#checkValue(node, type);
      this.#checkSubstitute(component, type);
    }
  }

  #checkSubstitute(component: Component, type: SchemaType): void {
    const text = component.node.get('substitutionGroup');
    const head =
      text &&
      this.#meanings(component, text)
        .map((name) => this.schema.element(name))
        .find(Boolean);
    if (head && !derivesFrom(type, head.type)) {
      this.#warnings.add(
        component.node,
        `its type does not derive from that of ${formatName(head)}, which it stands in for`,
      );
    }
  }

  #checkType(node: SourceElement, type: SchemaType): void {
    const simple = type.kind === 'simple' ? type : type.simpleContent;
    const restriction = (node.child('simpleContent') ?? node).child('restriction');
    if (simple && restriction) checkFacets(restriction, simple as SimpleCodec, this.#warnings);
    if (simple?.itemType?.itemType && node.child('list'))
      this.#warnings.add(node, 'the items of a list cannot be lists');
    const extension = node.child('complexContent')?.child('extension');
    const group = simple && extension?.children.find(({ name }) => /^(all|choice|sequence)$/.test(name));
    if (group && group.children.some(({ name }) => name !== 'annotation')) {
      this.#warnings.add(group, `<${group.name}> is ignored, as the base type has simple content`);
    }
  }

  #checkValue(node: SourceElement, type: SchemaType): void {
    const simple = (type.kind === 'simple' ? type : type.simpleContent) as SimpleCodec | undefined;
    for (const attribute of ['default', 'fixed']) {
      const text = node.get(attribute);
      if (text === undefined) continue;
      const read = simple?.read(
        text,
        plainContext((prefix) => node.resolve(prefix)),
      );
      if (read instanceof Invalid) this.#warnings.add(node, `the ${attribute} value is not valid: ${read.reason}`);
      else if (type.kind === 'complex' && !simple && !type.mixed) {
        this.#warnings.add(node, `an element that holds no text cannot have a ${attribute} value`);
      }
    }
  }
}
