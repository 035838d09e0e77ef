import { Invalid } from '../../schema/errors.js';
import { isInstanceAttribute } from '../../schema/values/read/attributes.js';
import { canBeNil, checkFixed, defaultValue, type Struct } from '../../schema/values/rules.js';
import type { Shape } from '../../schema/values/shape.js';
import { attributeOf } from '../../xml/events.js';
import { XSI_NS } from '../../xml/names.js';
import { type Cursor, UNEXPECTED } from './cursor.js';
import { type ElementPlan, type StatePlan, type Step, Tag } from './plan.js';
import type { LaneStartTag } from './start-tag.js';

/** The step for the name at the cursor, which is not the usual one. */
export function findStep(cursor: Cursor, { steps }: StatePlan): Step {
  for (let i = 0; i < steps.length; i++) if (cursor.takesName(steps[i]!.plan.tag)) return steps[i]!;
  cursor.name();
  const step = steps.find(({ plan }) => plan.name === cursor.local);
  if (step === undefined) throw UNEXPECTED;
  step.plan.tag = new Tag(cursor.prefix, step.plan.name);
  return step;
}

export function valid(value: unknown): unknown {
  if (value instanceof Invalid) throw UNEXPECTED;
  return value;
}

export function isNil(startTag: LaneStartTag, { field, shape }: ElementPlan): boolean {
  const text = attributeOf(startTag, 'nil', XSI_NS);
  if (text === undefined || text === 'false' || text === '0') return false;
  const bare = startTag.attributes.length === 1 && !shape?.attributes.some(({ attribute }) => attribute.required);
  if ((text !== 'true' && text !== '1') || !bare || !canBeNil(field.element)) throw UNEXPECTED;
  return true;
}

export function takeAttributes(startTag: LaneStartTag, shape: Shape, value: Struct): void {
  const { attributes } = startTag;
  let left = attributes.length;
  for (const { key, attribute, type, inherited } of shape.attributes) {
    const text = attributeOf(startTag, attribute.name, attribute.namespace);
    if (inherited || (text === undefined && attribute.required)) throw UNEXPECTED;
    if (text !== undefined) {
      left--;
      value[key] = valid(type.read(text, startTag));
      if (attribute.fixed !== undefined) valid(checkFixed(attribute, type, text, startTag));
    } else if ((attribute.default ?? attribute.fixed) !== undefined)
      value[key] = valid(defaultValue(attribute, type, startTag));
  }
  if (left > 0 && attributes.filter(isInstanceAttribute).length !== left) throw UNEXPECTED;
}
