import { ConfigurationError, type Schema, type SimpleType } from '../../index.js';
import { NAMESPACES } from '../../plugin.js';
import { isBuiltIn } from './reach.js';
import { byText, comment, literal, propertyName } from './syntax.js';

const PRESETS = ['string', 'number', 'bigint', 'Date'];
const IMPORTED = /^import\((['"])[^'"\\\p{C}]+\1\)(?:\.[A-Za-z_$][\w$]*)+$/u;

export const isPreset = (type: string): boolean => PRESETS.includes(type);

function keysOf(type: SimpleType): string[] {
  if (!type.name) return [];
  const { name, namespace } = type.name;
  return [
    ...(namespace ? [`{${namespace}}${name}`] : []),
    name,
    ...(isBuiltIn(type) ? [`xs:${name}`, `xsd:${name}`] : []),
  ];
}

/** The `--scalar` options. They are looked up as the `scalars` option of a server or a client is. */
export class ScalarTypes {
  /** Whether the types go with `scalars: 'json'`. */
  readonly json: boolean;
  readonly #byKey = new Map<string, string>();
  readonly #met = new Set<string>();

  constructor(options: readonly string[]) {
    this.json = options.includes('json');
    if (this.json && options.length > 1) throw new ConfigurationError('Give --scalars json or --scalar, not both.');
    for (const option of this.json ? [] : options.toSorted(byText)) {
      const [, key = '', type = ''] = /^((?:\{.*\})?[^=]+)=(.*)$/.exec(option) ?? [];
      if (!isPreset(type) && !IMPORTED.test(type)) {
        throw new ConfigurationError(
          `--scalar takes NAME=TYPE, where TYPE is ${PRESETS.join(', ')} or import('module').Type; got "${option}".`,
        );
      }
      if ((this.#byKey.get(key) ?? type) !== type) throw new ConfigurationError(`--scalar gives "${key}" two types.`);
      this.#byKey.set(key, type);
    }
  }

  find(type: SimpleType): string | undefined {
    let found: string | undefined;
    for (let step: SimpleType | undefined = type; step; step = isBuiltIn(step) ? undefined : step.base) {
      for (const key of keysOf(step)) {
        this.#met.add(key);
        found ??= this.#byKey.get(key);
      }
    }
    return found;
  }

  /** Refuses a name that is neither built in nor among the types that were looked up. */
  checkNames(schema: Schema): void {
    for (const key of this.#byKey.keys()) {
      const builtIn = schema.type({ name: key.replace(/^.*[:}]/, ''), namespace: NAMESPACES.xsd });
      if (this.#met.has(key) || (builtIn?.kind === 'simple' && keysOf(builtIn).includes(key))) continue;
      throw new ConfigurationError(`--scalar names "${key}", but the contract's operations use no such simple type.`);
    }
  }

  /** The names and types for which only the user can give the mapping. */
  get custom(): [string, string][] {
    return [...this.#byKey].filter(([, type]) => !isPreset(type));
  }

  /** The option that makes the values fit the types, as far as it can be written. */
  get declaration(): string | undefined {
    const entries = [...this.#byKey].filter(([, type]) => isPreset(type));
    if (entries.length === 0 && !this.json) return undefined;
    const members = entries.map(([key, type]) => `${propertyName(key)}: ${literal(type)}`).join(', ');
    const about = comment('Pass this as `scalars` to `createServer` and `createClient`: the types count on it.');
    return `${about}export const scalars = ${this.json ? "'json'" : `{ ${members} } as const`};`;
  }
}
