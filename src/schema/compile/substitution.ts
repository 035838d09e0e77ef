import { type QName, XSD_NS } from '../../xml/names.js';
import { blockedBy } from './compile-type.js';
import type { Component } from './components.js';
import { DEEPEST } from './measure.js';

/** Finds the definition that a text names. For a built-in or a missing one it gives the name. */
export type LookUp = (kind: 'type' | 'element', from: Component, text: string) => Component | QName;

const ANY: QName = { name: 'anyType', namespace: XSD_NS };

function typeOf(element: Component, lookUp: LookUp, depth = 0): Component | QName {
  const { node } = element;
  const inline = node.child('complexType') ?? node.child('simpleType');
  const [type, head] = [node.get('type'), node.get('substitutionGroup')];
  if (type !== undefined || inline)
    return type === undefined ? { ...element, node: inline! } : lookUp('type', element, type);
  const other = head === undefined || depth > DEEPEST ? ANY : lookUp('element', element, head);
  return 'node' in other ? typeOf(other, lookUp, depth + 1) : ANY;
}

const isSame = (a: Component | QName, b: Component | QName): boolean =>
  'node' in a ? 'node' in b && a.node === b.node : !('node' in b) && a.name === b.name;

/**
 * Whether no step from the member's type to the head's is blocked, by the head or by a type on the way. It reads the
 * definitions and compiles none, as they may lead back to the type that is being compiled.
 */
export function maySubstitute(member: Component, head: Component, lookUp: LookUp): boolean {
  const goal = typeOf(head, lookUp);
  const blocked = new Set(blockedBy(head));
  const methods = new Set<string>();
  let type = typeOf(member, lookUp);
  for (let depth = 0; depth < DEEPEST && !isSame(type, goal); depth++) {
    const content =
      'node' in type ? (type.node.child('complexContent') ?? type.node.child('simpleContent') ?? type.node) : undefined;
    const step = content?.child('extension') ?? content?.child('restriction');
    const base = step?.get('base');
    methods.add(step?.name ?? 'restriction');
    if (base === undefined) break;
    type = lookUp('type', { ...(type as Component), node: step! }, base);
    if ('node' in type && type.node.name === 'complexType') for (const method of blockedBy(type)) blocked.add(method);
  }
  return ![...methods].some((method) => blocked.has(method));
}
