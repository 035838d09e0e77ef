import { authorizer } from '../../plugin.js';
import type { Middleware, Principal, ServerContext } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { isTexts } from '../../support/option-kinds.js';
import { checkOptions } from '../../support/options.js';
import type { Awaitable } from '../../support/promises.js';
import { quote } from '../../support/quote.js';

/** What an operation asks of its caller: a level or role, any of several, or a principal for whom this gives `true`. */
export type AccessRule =
  string | readonly string[] | ((principal: Principal, context: ServerContext) => Awaitable<boolean>);

/** The options of `authorize`. */
export interface AuthorizeOptions {
  /** Rules by operation name. An operation with none is denied to all. */
  operations: Readonly<Record<string, AccessRule>>;
  /** Roles from the lowest to the highest. Whoever has one has those before it too. */
  levels?: readonly string[];
  /** A role that every caller has, even one with no credentials. */
  everyone?: string;
}

function checkRules(options: AuthorizeOptions): void {
  checkOptions('authorize', options, ['operations', 'levels', 'everyone']);
  const { operations, levels = [], everyone = '' } = options;
  if (typeof operations !== 'object' || operations === null || Array.isArray(operations)) {
    throw new ConfigurationError('authorize needs "operations": a level or role by operation name.');
  }
  if (!isTexts(levels) || new Set(levels).size < levels.length) {
    throw new ConfigurationError('authorize: "levels" must be a list of different names, the lowest first.');
  }
  if (typeof everyone !== 'string') throw new ConfigurationError('authorize: "everyone" must be one role.');
  for (const [name, rule] of Object.entries(operations)) {
    if (typeof rule === 'string' || typeof rule === 'function' || isTexts(rule)) continue;
    const kinds = 'a level or role, a list of them, or a function';
    throw new ConfigurationError(`authorize: the rule for ${quote(name)} must be ${kinds}; got ${quote(rule)}.`);
  }
}

/** An overload that has a rule under its input's name is judged by that, as its handler is found by it. */
function nameInRules(rules: ReadonlyMap<string, AccessRule>, { operation, definition, settings }: ServerContext) {
  const overload = definition?.input.name ?? '';
  return rules.has(overload) && settings.contract?.find(overload).includes(definition!) ? overload : operation;
}

/**
 * Server middleware that lets a call through only if its operation has a rule, and the caller meets it.
 *
 * @example
 * authorize({ levels: ['read', 'write'], operations: { GetOrder: 'read', PlaceOrder: 'write' } });
 */
export function authorize(options: AuthorizeOptions): Middleware<ServerContext> {
  checkRules(options ?? {});
  const { levels = [], everyone } = options;
  const rules = new Map(Object.entries(options.operations));
  const grants = (held: string, needed: string): boolean =>
    held === needed || (levels.includes(needed) && levels.indexOf(held) > levels.indexOf(needed));

  function hasRole(rule: AccessRule, principal: Principal | undefined): boolean {
    const roles = [everyone ?? [], principal?.roles ?? []].flat();
    return typeof rule !== 'function' && [rule].flat().some((needed) => roles.some((held) => grants(held, needed)));
  }

  return authorizer({
    name: 'authorize',
    open: [...rules].filter(([, rule]) => hasRole(rule, undefined)).map(([operation]) => operation),
    allows(context) {
      const { principal } = context;
      const rule = rules.get(nameInRules(rules, context)) ?? [];
      return typeof rule === 'function'
        ? principal !== undefined && rule(principal, context)
        : hasRole(rule, principal);
    },
  });
}
