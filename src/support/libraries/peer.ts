// A bundler lets a package be missing only if its `require` stands directly in a `try`. It also takes in each
// installed package that it sees, so the peers of each entry point have a file of their own.
import { ConfigurationError } from '../errors.js';

/** Loads a module of an optional package. */
export type Peer<T> = () => T;

/** An optional package that is not installed, or that was not when the program was bundled. */
export class MissingPeerError extends ConfigurationError {
  constructor(
    readonly packageName: string,
    cause: unknown,
  ) {
    super(`Cannot load ${packageName}. Run: npm install ${packageName}`, { cause });
  }
}

/** A module's default export, whether it was written as CommonJS or compiled to it. */
export const defaultOf = <T>(loaded: T & { default?: T }): T => loaded.default ?? loaded;

/** Refuses to go on unless these optional packages load. */
export function requirePeers(purpose: string, peers: readonly Peer<unknown>[]): void {
  const failures = peers.flatMap((load) => {
    try {
      load();
      return [];
    } catch (error) {
      if (error instanceof MissingPeerError) return [error];
      throw error;
    }
  });
  if (failures.length === 0) return;
  const names = [...new Set(failures.map(({ packageName }) => packageName))];
  throw new ConfigurationError(`${purpose} needs ${names.join(' and ')}. Run: npm install ${names.join(' ')}`, {
    cause: failures[0]!.cause,
  });
}
