import { WSDL_NS } from '../schema/compile/built-in-schemas.js';
import type { SourceElement } from '../schema/compile/source.js';
import type { Operation } from './model.js';
import type { Policies } from './policy/assertions.js';

export const ADDRESSING_NS = 'http://www.w3.org/2005/08/addressing';

const ADDRESSING_METADATA = [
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

/** Where WCF and others have the assertion for the submission of August 2004. */
const POLICY_2004 = [
  'http://schemas.xmlsoap.org/ws/2004/08/addressing/policy',
  'http://schemas.xmlsoap.org/ws/2004/09/policy/addressing',
];

export const ADDRESSING_ASSERTIONS = [...ADDRESSING_METADATA, ...POLICY_2004];

type Need = Operation['addressing'];

const valueOf = ({ attributes }: SourceElement, name: RegExp): string =>
  attributes.find((attribute) => name.test(attribute.name))?.value.trim() ?? '';

const isTrue = (element: SourceElement, name: RegExp): boolean => /^(true|1)$/.test(valueOf(element, name));

const strongest = (needs: readonly Need[]): Need => (needs.includes('required') ? 'required' : needs.find(Boolean));

export type Addressing = Pick<Operation, 'addressing' | 'addressingVersion'>;

/** The WS-Addressing that a binding asks for, or else its port. Version 1.0 wins where both are offered. */
export function addressingOf(nodes: readonly SourceElement[], policies: Policies): Addressing {
  const need = (namespaces: readonly string[]): Need =>
    nodes.map((node) => needOf(node, policies, namespaces)).find(Boolean);
  const addressing = need(ADDRESSING_ASSERTIONS);
  return { addressing, addressingVersion: addressing && (need(ADDRESSING_METADATA) ? '1.0' : '2004/08') };
}

/** Whether an element has an assertion in one of these namespaces, by itself or through a policy. */
function needOf(node: SourceElement, policies: Policies, namespaces: readonly string[]): Need {
  const isAssertion = ({ name, namespace }: SourceElement): boolean =>
    /^(Using)?Addressing$/.test(name) && namespaces.includes(namespace);
  const known = new Map<SourceElement, Need>();
  const referred = (uri: string): Need => {
    const named = policies.find(uri);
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
