import { quote } from '../../support/quote.js';
import { formatName, isNcName, type QName } from '../../xml/names.js';
import { LazyElement } from '../compile/declarations.js';
import type { SourceElement } from '../compile/source.js';
import { ContractError } from '../errors.js';
import type { ElementDeclaration } from '../model.js';

/** One step of a path. A part that is left out matches anything. */
type NameTest = Partial<QName>;

/** One branch of a selector or a field, in the part of XPath that XML Schema allows. */
export interface Path {
  /** Whether it begins with `.//`. */
  readonly anyDepth: boolean;
  readonly steps: readonly NameTest[];
  readonly attribute: NameTest | undefined;
}

/** A `key`, a `keyref` or a `unique`. */
export interface Constraint {
  readonly kind: 'key' | 'keyref' | 'unique';
  readonly name: string;
  /** `{namespace}name`, its own or, for a `keyref`, that of the key which it refers to. */
  readonly table: string;
  readonly selector: readonly Path[];
  readonly fields: readonly (readonly Path[])[];
  readonly fieldNames: readonly string[];
}

export const matches = ({ name, namespace }: NameTest, node: QName): boolean =>
  (name ?? node.name) === node.name && (namespace ?? node.namespace) === node.namespace;

function nameTest(text: string, node: SourceElement): NameTest {
  if (text === '*') return {};
  const [name = '', prefix, more] = text.split(':').reverse();
  // A name with no prefix is in no namespace, whatever the default one is.
  const namespace = prefix === undefined ? '' : node.resolve(prefix);
  if (namespace === undefined || more !== undefined || (name !== '*' && !isNcName(name)))
    throw node.error(`${quote(text)} is not a step of a path`);
  return name === '*' ? { namespace } : { name, namespace };
}

/** The paths of a `selector` or a `field`. Throws `ContractError` for XPath that XML Schema does not allow. */
export function pathsOf(node: SourceElement): Path[] {
  return node
    .require('xpath')
    .replace(/\s+/g, '')
    .split('|')
    .map((text) => {
      const anyDepth = text.startsWith('.//');
      const steps = text
        .slice(anyDepth ? 3 : 0)
        .split('/')
        .filter((step) => step !== '.');
      const attribute = /^(?:@|attribute::)(.*)/.exec(steps.at(-1) ?? '')?.[1];
      if (attribute !== undefined && node.name === 'selector') throw node.error('a selector cannot pick an attribute');
      return {
        anyDepth,
        steps: steps
          .slice(0, attribute === undefined ? undefined : -1)
          .map((step) => nameTest(step.replace(/^child::/, ''), node)),
        attribute: attribute === undefined ? undefined : nameTest(attribute, node),
      };
    });
}

function constraintOf(node: SourceElement, namespace: string): Constraint[] {
  const kind = node.name;
  const selector = node.child('selector');
  if ((kind !== 'key' && kind !== 'keyref' && kind !== 'unique') || !selector) return [];
  try {
    const name = node.require('name');
    const key = kind === 'keyref' ? node.qname(node.require('refer')) : { name, namespace };
    const fields = node.all('field');
    // In a chameleon include, a name in no namespace is in the includer's.
    const table = formatName({ name: key.name, namespace: key.namespace || namespace });
    return [
      {
        kind,
        name,
        table,
        selector: pathsOf(selector),
        fields: fields.map(pathsOf),
        fieldNames: fields.map((field) => field.require('xpath')),
      },
    ];
  } catch (error) {
    // A constraint that cannot be read is the contract's fault, and says nothing about a message.
    if (error instanceof ContractError) return [];
    throw error;
  }
}

const compiled = new WeakMap<ElementDeclaration, readonly Constraint[]>();

/** An element's identity constraints, read from its definition when first asked for. */
export function constraintsOf(element: ElementDeclaration): readonly Constraint[] {
  const definition = element instanceof LazyElement ? element.definition : undefined;
  if (!definition) return [];
  if (!compiled.has(element))
    compiled.set(
      element,
      definition.node.children.flatMap((node) => constraintOf(node, definition.namespace)),
    );
  return compiled.get(element)!;
}
