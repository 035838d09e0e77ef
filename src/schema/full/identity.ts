import { quote } from '../../support/quote.js';
import { isSecret, MASK } from '../../support/secrets.js';
import { parseName } from '../../xml/names.js';
import type { ElementDeclaration } from '../model.js';
import { UndeclaredElement } from '../values/read/reader-frame.js';
import { type Constraint, constraintsOf, matches, type Path } from './constraints.js';
import { describePlace, type Place, type Report } from './place.js';

/** The elements that a `key` or a `unique` has picked, by their values. `null` marks values that two subtrees had. */
type Table = Map<string, Place | null>;

/** A constraint while the element that declares it is open. */
interface Range {
  readonly constraint: Constraint;
  readonly place: Place;
  readonly table: Table;
  readonly references: Target[];
}

/** An element that a selector has picked, with the values of its fields. */
interface Target {
  readonly range: Range;
  readonly place: Place;
  readonly values: (FieldValue | null | undefined)[];
}

/** A simple value. `key` is the same for equal values, and for no others. */
export interface FieldValue {
  readonly key: string;
  readonly text: string;
}

/** Whether a path leads from the element at depth `from` to this one. */
function leadsTo({ anyDepth, steps }: Path, from: number, place: Place): boolean {
  const levels = place.depth - from;
  if (anyDepth ? levels < steps.length : levels !== steps.length) return false;
  let at = place;
  for (let i = steps.length - 1; i >= 0; i--, at = at.parent!) if (!matches(steps[i]!, at)) return false;
  return true;
}

const keyOf = ({ values }: Target): string => JSON.stringify(values.map((value) => value!.key));

const shown = ({ values, range }: Target): string =>
  values.map((value, i) => (isSecret(range.constraint.fieldNames[i]!) ? MASK : quote(value!.text))).join(', ');

/** Checks `key`, `keyref` and `unique` as the elements pass. */
export class IdentityConstraints {
  readonly #ranges: Range[] = [];
  readonly #targets: Target[] = [];
  /** By depth, the tables that the element's children have passed up for a `keyref` above them. */
  readonly #passedUp: (Map<string, Table> | undefined)[] = [];
  readonly #report: Report;

  constructor(report: Report) {
    this.#report = report;
  }

  /** Whether any field may be waiting for a value. */
  get collecting(): boolean {
    return this.#targets.length > 0;
  }

  open(place: Place, element: ElementDeclaration): void {
    for (const constraint of constraintsOf(element))
      this.#ranges.push({ constraint, place, table: new Map(), references: [] });
    for (const range of this.#ranges) {
      const { selector, fields } = range.constraint;
      if (selector.some((path) => leadsTo(path, range.place.depth, place))) {
        this.#targets.push({ range, place, values: fields.map(() => undefined) });
      }
    }
  }

  /** `value` is none for an attribute that has no type. */
  attribute(place: Place, value: FieldValue | undefined): void {
    this.#fill(
      place,
      (path, from) =>
        path.attribute !== undefined && matches(path.attribute, place) && leadsTo(path, from, place.parent!),
      value,
    );
  }

  /** `value` is `null` for a nil element, and none for one that is not simple. */
  close(place: Place, element: ElementDeclaration, value: FieldValue | null | undefined): void {
    this.#fill(
      place,
      (path, from) => !path.attribute && leadsTo(path, from, place),
      value,
      element.nillable && !(element instanceof UndeclaredElement),
    );
    while (this.#targets.at(-1)?.place === place) this.#finishTarget(this.#targets.pop()!);
    if (this.#ranges.length > 0) this.#finishRanges(place);
  }

  #fill(
    place: Place,
    isField: (path: Path, from: number) => boolean,
    value: FieldValue | null | undefined,
    nillable = false,
  ): void {
    for (const { range, place: target, values } of this.#targets) {
      const { kind, name, fields, fieldNames } = range.constraint;
      fields.forEach((paths, i) => {
        if (!paths.some((path) => isField(path, target.depth))) return;
        const field = `the field ${fieldNames[i]} of the ${kind} ${name}`;
        if (values[i] !== undefined)
          this.#report(place, `expected one value for ${field} in ${describePlace(target)}, got a second`);
        else if (value === undefined)
          this.#report(place, `expected a simple value for ${field} in ${describePlace(target)}`);
        else if (kind === 'key' && nillable)
          this.#report(place, `expected an element that is not nillable for ${field}`);
        values[i] = value ?? null;
      });
    }
  }

  #finishTarget(target: Target): void {
    const { range, place, values } = target;
    const { kind, name, fieldNames } = range.constraint;
    const missing = values.findIndex((value) => !value);
    if (missing >= 0) {
      if (kind === 'key' && values[missing] === undefined)
        this.#report(
          place,
          `expected the field ${fieldNames[missing]} of the key ${name} in ${describePlace(range.place)}, got none`,
        );
    } else if (kind === 'keyref') range.references.push(target);
    else {
      const key = keyOf(target);
      const first = range.table.get(key);
      if (first)
        this.#report(
          place,
          `expected a new value for the ${kind} ${name}, got ${shown(target)}, which ${describePlace(first)} has too`,
        );
      else range.table.set(key, place);
    }
  }

  #finishRanges(place: Place): void {
    const tables = this.#passedUp[place.depth] ?? new Map<string, Table>();
    this.#passedUp[place.depth] = undefined;
    const own: Range[] = [];
    while (this.#ranges.at(-1)?.place === place) own.push(this.#ranges.pop()!);
    for (const { constraint, table } of own) {
      if (constraint.kind !== 'keyref') tables.set(constraint.table, merge(tables.get(constraint.table), table, true));
    }
    for (const { constraint, references } of own) {
      for (const target of references) {
        if (tables.get(constraint.table)?.get(keyOf(target))) continue;
        const key = parseName(constraint.table).name;
        this.#report(
          target.place,
          `expected a value that the key ${key} has in ${describePlace(place)}, got ${shown(target)} for the keyref ${constraint.name}`,
        );
      }
    }
    for (const [name, table] of tables) {
      if (!this.#ranges.some(({ constraint }) => constraint.kind === 'keyref' && constraint.table === name)) continue;
      const above = (this.#passedUp[place.depth - 1] ??= new Map());
      above.set(name, merge(above.get(name), table, false));
    }
  }
}

/** An element's own entries win over those from below it. The smaller table is the one copied, which keeps it linear. */
function merge(earlier: Table | undefined, later: Table, laterWins: boolean): Table {
  if (!earlier) return later;
  const [small, large] = earlier.size < later.size ? [earlier, later] : [later, earlier];
  for (const [key, place] of small) large.set(key, !large.has(key) ? place : laterWins ? later.get(key)! : null);
  return large;
}
