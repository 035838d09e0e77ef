import { WSDL_NS } from '../schema/compile/built-in-schemas.js';
import type { SourceElement } from '../schema/compile/source.js';
import type { Operation } from './model.js';

export const ADDRESSING_NS = 'http://www.w3.org/2005/08/addressing';

export const ADDRESSING_METADATA = [
  'http://www.w3.org/2007/05/addressing/metadata',
  'http://www.w3.org/2006/05/addressing/wsdl',
];

/** Older contracts put the attribute in the namespace of the headers or of a draft. */
const ACTION_NAMESPACES = [
  ...ADDRESSING_METADATA,
  'http://www.w3.org/2006/02/addressing/wsdl',
  ADDRESSING_NS,
  'http://schemas.xmlsoap.org/ws/2004/08/addressing',
];

type Need = Operation['addressing'];

const valueOf = ({ attributes }: SourceElement, name: RegExp): string =>
  attributes.find((attribute) => name.test(attribute.name))?.value.trim() ?? '';

const isTrue = (element: SourceElement, name: RegExp): boolean => /^(true|1)$/.test(valueOf(element, name));

const isAssertion = ({ name, namespace }: SourceElement): boolean =>
  /^(Using)?Addressing$/.test(name) && ADDRESSING_METADATA.includes(namespace);

const strongest = (needs: readonly Need[]): Need => (needs.includes('required') ? 'required' : needs.find(Boolean));

/** Whether a binding or a port asks for WS-Addressing 1.0, by itself or through a policy. */
export function addressingOf(node: SourceElement, roots: readonly SourceElement[]): Need {
  const known = new Map<SourceElement, Need>();
  const referred = (uri: string): Need => {
    const policies = roots.flatMap((root) => root.children.filter(({ name }) => name === 'Policy'));
    const id = uri.replace(/^#/, '');
    const named = policies.find(({ attributes }) =>
      attributes.some(({ name, value }) => /^(Id|id|Name)$/.test(name) && value === id),
    );
    // Set first, as policies may refer to each other.
    if (named && !known.has(named)) known.set(named, undefined).set(named, inPolicy(named));
    return named && known.get(named);
  };
  const inPolicy = (element: SourceElement): Need => {
    if (isAssertion(element)) return isTrue(element, /^Optional$/) ? 'optional' : 'required';
    if (element.name === 'PolicyReference') return referred(valueOf(element, /^URI$/));
    const needs = element.children.map(inPolicy);
    const avoidable = element.name === 'ExactlyOne' && needs.some((need) => need !== 'required');
    return strongest(needs) && (avoidable ? 'optional' : strongest(needs));
  };
  const own = (child: SourceElement): Need =>
    isAssertion(child) ? (isTrue(child, /^required$/) ? 'required' : 'optional') : inPolicy(child);
  return strongest([
    ...node.children.filter(({ namespace }) => namespace !== WSDL_NS).map(own),
    ...(valueOf(node, /^PolicyURIs$/).match(/\S+/g) ?? []).map(referred),
  ]);
}

/** The action that an input, output or fault of a port type declares. */
export const declaredAction = (node: SourceElement | undefined): string | undefined =>
  node?.attributes
    .find(({ name, namespace }) => name === 'Action' && ACTION_NAMESPACES.includes(namespace))
    ?.value.trim();

/** The action that WS-Addressing gives a message that declares none. */
export function defaultAction(namespace: string, ...steps: string[]): string {
  return /^urn:/i.test(namespace)
    ? [namespace, ...steps].join(':')
    : [namespace.replace(/\/$/, ''), ...steps].join('/');
}
