import { SchemaSet } from '../../schema/compile/schema-set.js';
import { scalarFinder } from '../../schema/simple/scalars.js';
import type { ValueRules } from '../../schema/values/rules.js';
import type { Settings } from '../plugins/context.js';

const known = new WeakMap<Settings, ValueRules>();

/** The settings, as the readers and writers of values take them. */
export function rulesOf(settings: Settings): ValueRules {
  let rules = known.get(settings);
  if (!rules) {
    rules = {
      schema: (settings.contract?.schema as SchemaSet | undefined) ?? new SchemaSet([]),
      lax: settings.validation === 'lax',
      full: settings.fullValidation === true,
      laxWriting: settings.writing === 'lax',
      onInvalid: settings.onInvalid,
      scalarFor: scalarFinder(settings.scalars),
      limits: settings.limits,
    };
    known.set(settings, rules);
  }
  return rules;
}
