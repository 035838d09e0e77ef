import { clientFault } from '../plugin.js';
import type { Operation, Route, Settings } from '../public.js';
import { ConfigurationError } from '../support/errors.js';

/** Several ports may bind one operation alike, and it is then one operation. */
const identity = ({ name, input }: Operation): string => `${name} ${input.name}`;

const list = (operations: readonly Operation[]): string => {
  const overloads = new Set(operations.map(({ name }) => name)).size === 1;
  return [...new Set(operations.map(({ name, input }) => (overloads ? `${name} (${input.name})` : name)))].join(', ');
};

/** The route to the one operation that is left. It is a fault if several are: none is ever guessed. */
export function soleRoute(candidates: readonly Operation[]): Route | undefined {
  const operation = candidates[0];
  if (!operation) return undefined;
  if (candidates.length === 1 || candidates.every((other) => identity(other) === identity(operation)))
    return { operation };
  throw clientFault(`The request is ambiguous: it fits ${list(candidates)}. Send the action of the one that is meant`);
}

/** The action by which callers name an operation. JAX-WS leaves the soapAction empty where it has WS-Addressing. */
export const actionOf = ({ action, addressing, input }: Operation): string =>
  addressing ? input.addressingAction : action;

/** A warning for each set of operations that share a key, where one of them has a handler. */
export function findAmbiguities(
  { contract }: Settings,
  handled: (operation: string) => boolean,
  keyOf: (operation: Operation) => string | undefined,
  keyName: string,
): string[] {
  const warnings = new Set<string>();
  for (const version of contract ? (['1.1', '1.2'] as const) : []) {
    const groups = new Map<string, Operation[]>();
    for (const operation of contract!.operations.filter((one) => one.version === version)) {
      const key = keyOf(operation);
      if (key !== undefined && !groups.get(key)?.push(operation)) groups.set(key, [operation]);
    }
    for (const group of groups.values()) {
      if (group.length === 1 || new Set(group.map(identity)).size === 1) continue;
      if (!group.some(({ name, input }) => handled(name) || handled(input.name))) continue;
      warnings.add(
        `The operations ${list(group)} have the same ${keyName}, so requests for them get a fault, ` +
          'unless an earlier dispatcher tells them apart. You can narrow the contract with contract.port().',
      );
    }
  }
  return [...warnings];
}

/** Checks an explicit map from keys to operations. */
export function checkTargets(owner: string, targets: Iterable<string>, { contract }: Settings): void {
  for (const target of targets) {
    try {
      contract?.operation(target);
    } catch (cause) {
      throw new ConfigurationError(`${owner}: ${(cause as Error).message}`, { cause });
    }
  }
}
