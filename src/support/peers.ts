import { createRequire } from 'node:module';
import { ConfigurationError } from './errors.js';

const require = createRequire(import.meta.url);

/** Refuses to go on unless these optional packages are installed. */
export function requirePeers(purpose: string, names: readonly string[]): void {
  const missing = names.filter((name) => {
    try {
      return !require.resolve(name);
    } catch {
      return true;
    }
  });
  if (missing.length > 0) {
    throw new ConfigurationError(`${purpose} needs ${missing.join(' and ')}. Run: npm install ${missing.join(' ')}`);
  }
}

/** All that a module exports. */
export const loadExports = <T>(specifier: string): T => require(specifier) as T;

/** A module's default export, whether it was written as CommonJS or compiled to it. */
export function loadPeer<T>(specifier: string): T {
  const loaded = loadExports<{ default?: T }>(specifier);
  return loaded.default ?? (loaded as T);
}
