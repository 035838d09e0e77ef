import { WSDL_NS } from '../schema/built-in-schemas.js';
import type { SourceElement } from '../schema/source.js';
import type { Operation } from './model.js';

export const ADDRESSING_NS = 'http://www.w3.org/2005/08/addressing';

const ADDRESSING_METADATA = [
  'http://www.w3.org/2007/05/addressing/metadata',
  'http://www.w3.org/2006/05/addressing/wsdl',
];

/** Whether a binding or a port asks for WS-Addressing 1.0, by itself or through a policy. */
export function addressingOf(node: SourceElement, roots: readonly SourceElement[]): Operation['addressing'] {
  const reached = new Set(node.children.filter((child) => child.namespace !== WSDL_NS));
  for (const element of reached) {
    if (/^(Using)?Addressing$/.test(element.name) && ADDRESSING_METADATA.includes(element.namespace)) {
      const isTrue = (name: string): boolean =>
        element.attributes.some((attribute) => attribute.name === name && /^(true|1)$/.test(attribute.value));
      const required = node.children.includes(element) ? isTrue('required') : !isTrue('Optional');
      return required ? 'required' : 'optional';
    }
    for (const child of element.children) reached.add(child);
    if (element.name !== 'PolicyReference') continue;
    const id = element.get('URI')?.replace(/^#/, '');
    for (const policy of roots.flatMap((root) => root.children.filter(({ name }) => name === 'Policy'))) {
      if (policy.attributes.some(({ name, value }) => /^(Id|id|Name)$/.test(name) && value === id)) reached.add(policy);
    }
  }
  return undefined;
}

/** The action that an input, output or fault of a port type declares. */
export const declaredAction = (node: SourceElement): string | undefined =>
  node.attributes.find(({ name, namespace }) => name === 'Action' && ADDRESSING_METADATA.includes(namespace))?.value;

/** The action that WS-Addressing gives a message that declares none. */
export function defaultAction(namespace: string, ...steps: string[]): string {
  return /^urn:/i.test(namespace)
    ? [namespace, ...steps].join(':')
    : [namespace.replace(/\/$/, ''), ...steps].join('/');
}
