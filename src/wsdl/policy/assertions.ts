import type { SourceElement } from '../../schema/compile/source.js';
import type { PolicyAssertion } from '../model.js';
import { optionFor } from './options.js';

const POLICY_NAMESPACE =
  /^http:\/\/(www\.w3\.org\/(ns|2006\/07)\/ws-policy|schemas\.xmlsoap\.org\/ws\/200\d\/\d\d\/policy)$/;
const OPERATORS = new Set(['Policy', 'All', 'ExactlyOne', 'OneOrMore']);

/** A few policies that each refer to the next one twice would come to millions of assertions. */
const MOST_STEPS = 20_000;
const DEEPEST_POLICY = 100;

export const isPolicyNamespace = (namespace: string): boolean => POLICY_NAMESPACE.test(namespace);

const policyAttribute = ({ attributes }: SourceElement, wanted: string): string =>
  attributes.find(({ name, namespace }) => name === wanted && isPolicyNamespace(namespace))?.value.trim() ?? '';

/** The policies that a WSDL's element names in its `PolicyURIs`. */
export const policyUris = (node: SourceElement): string[] => policyAttribute(node, 'PolicyURIs').match(/\S+/g) ?? [];

interface Found {
  readonly node: SourceElement;
  readonly within: readonly string[];
  readonly optional: boolean;
}

const keyOf = ({ node, within }: Found): string => `${within.join('/')} ${node.name} ${node.namespace}`;

/** Each assertion once. It is optional only if it is so wherever it stands. */
function merged(found: readonly Found[]): Found[] {
  const byKey = new Map<string, Found>();
  for (const one of found) if (byKey.get(keyOf(one))?.optional !== false) byKey.set(keyOf(one), one);
  return [...byKey.values()];
}

/** Of several alternatives, only what all of them require is required. */
function chosen(alternatives: readonly Found[][]): Found[] {
  const required = alternatives.map((found) => new Set(found.filter(({ optional }) => !optional).map(keyOf)));
  return merged(alternatives.flat()).map((one) => ({
    ...one,
    optional: !required.every((keys) => keys.has(keyOf(one))),
  }));
}

type Named = ReadonlyMap<string, SourceElement>;

function byName(nodes: readonly SourceElement[]): Named {
  const named = new Map<string, SourceElement>();
  for (const node of nodes.filter(({ name, namespace }) => name === 'Policy' && isPolicyNamespace(namespace))) {
    for (const { name, value } of node.attributes) {
      if (/^(Id|id|Name)$/.test(name) && !named.has(value.trim())) named.set(value.trim(), node);
    }
  }
  return named;
}

function outsideSchemas(roots: readonly SourceElement[]): SourceElement[] {
  const nodes = [...roots];
  for (const node of nodes) if (node.name !== 'types') for (const child of node.children) nodes.push(child);
  return nodes;
}

/** Reads the WS-Policy that a set of WSDL documents attaches to its elements. */
export class Policies {
  readonly #roots: readonly SourceElement[];
  readonly #open = new Set<SourceElement>();
  #atTop: Named | undefined;
  #anywhere: Named | undefined;
  #steps = 0;

  constructor(roots: readonly SourceElement[]) {
    this.#roots = roots;
  }

  /** The policy that a reference names, by its `Name` or by its `Id` in any of the documents. */
  find(uri: string): SourceElement | undefined {
    const among = (named: Named): SourceElement | undefined =>
      named.get(uri) ?? named.get(uri.slice(uri.indexOf('#') + 1));
    // Most stand at the top, and a large contract is then spared the search.
    return (
      among((this.#atTop ??= byName(this.#roots.flatMap((root) => root.children)))) ??
      among((this.#anywhere ??= byName(outsideSchemas(this.#roots))))
    );
  }

  /** The assertions that are attached to these elements, with those nested in them. */
  of(subjects: readonly (SourceElement | undefined)[], message?: PolicyAssertion['message']): PolicyAssertion[] {
    this.#steps = 0;
    const attached = subjects.flatMap((subject) => [
      ...(subject?.children.filter(({ namespace }) => isPolicyNamespace(namespace)) ?? []),
      ...(subject ? policyUris(subject).flatMap((uri) => this.find(uri) ?? []) : []),
    ]);
    const found = merged(attached.flatMap((node) => this.#expand(node, [])));
    const overTls = found.some(({ node }) => node.name === 'TransportBinding');
    return found.map(({ node, within, optional }) => {
      const { name, namespace } = node;
      const option = optionFor(node, within, overTls);
      return {
        name,
        namespace,
        within,
        optional,
        message,
        supported: option !== undefined,
        option: option || undefined,
      };
    });
  }

  #expand(node: SourceElement | undefined, within: readonly string[]): Found[] {
    if (!node || this.#open.has(node) || this.#open.size > DEEPEST_POLICY || this.#steps++ > MOST_STEPS) return [];
    this.#open.add(node);
    const found = isPolicyNamespace(node.namespace) ? this.#operator(node, within) : this.#assertion(node, within);
    this.#open.delete(node);
    return found;
  }

  #operator(node: SourceElement, within: readonly string[]): Found[] {
    if (node.name === 'PolicyReference') return this.#expand(this.find(node.get('URI')?.trim() ?? ''), within);
    if (!OPERATORS.has(node.name)) return [];
    const members = node.children.map((child) => this.#expand(child, within));
    return node.name === 'ExactlyOne' || node.name === 'OneOrMore' ? chosen(members) : members.flat();
  }

  /** Its other children are its parameters, which are not assertions. */
  #assertion(node: SourceElement, within: readonly string[]): Found[] {
    const optional = /^(true|1)$/.test(policyAttribute(node, 'Optional'));
    const nested = node.children
      .filter(({ namespace }) => isPolicyNamespace(namespace))
      .flatMap((child) => this.#expand(child, [...within, node.name]));
    return [{ node, within, optional }, ...nested.map((one) => ({ ...one, optional: optional || one.optional }))];
  }
}
