import { quote } from '../../support/quote.js';
import type { StartTag, XmlAttribute } from '../../xml/events.js';
import type { QName } from '../../xml/names.js';
import { MOST_ISSUES, ValidationError } from '../errors.js';
import type { ElementDeclaration } from '../model.js';
import { ANY_SIMPLE_TYPE, BUILT_IN_TYPES } from '../simple/built-in-types.js';
import { items, normalise, type SimpleCodec, type SimpleContext } from '../simple/simple-type.js';
import type { Shape } from '../values/shape.js';
import { type FieldValue, IdentityConstraints } from './identity.js';
import { describePlace, pathTo, type Place, type Report } from './place.js';
import { syntaxCheckOf } from './syntax.js';

/** The atomic values in a text, each with its own type. */
function atomsOf(type: SimpleCodec, text: string, context: SimpleContext): [SimpleCodec, string][] {
  const actual = type.memberTypes ? type.memberFor(text, context) : type;
  const normal = normalise(text, actual?.whiteSpace ?? 'preserve');
  if (actual?.itemType) return items(normal).flatMap((item) => atomsOf(actual.itemType!, item, context));
  return actual && actual.lexical?.parse(normal, context) !== undefined ? [[actual, normal]] : [];
}

const INSTANCE_TYPES = new Map([
  ['nil', BUILT_IN_TYPES.get('boolean')],
  ['type', BUILT_IN_TYPES.get('QName')],
]);

const mayHoldIds = (type: SimpleCodec): boolean => !type.lexical || type.builtIn === 'ID' || type.builtIn === 'IDREF';

/** Checks what spans more than one element: identity constraints, IDs and references to them. */
export class FullValidator {
  readonly #report: Report;
  readonly #constraints: IdentityConstraints;
  readonly #ids = new Map<string, Place>();
  readonly #references: [id: string, place: Place][] = [];
  readonly #elements: ElementDeclaration[] = [];
  #place: Place | undefined;
  #value: FieldValue | undefined;
  /** The element that a wildcard last gave an ID. */
  #withWildId: Place | undefined;

  constructor(record: (problem: ValidationError) => void) {
    let count = 0;
    this.#report = (place, reason) => {
      if (count++ < MOST_ISSUES) record(new ValidationError(pathTo(place), reason, place.line));
    };
    this.#constraints = new IdentityConstraints(this.#report);
  }

  open({ name, namespace, line }: StartTag, element: ElementDeclaration, step: string): void {
    const parent = this.#place;
    this.#place = { name, namespace, step, line, depth: this.#elements.push(element), parent };
    this.#constraints.open(this.#place, element);
  }

  /** `wildcardOf` is the type whose wildcard let the attribute in. */
  attribute(
    { name, namespace }: QName,
    type: SimpleCodec,
    text: string,
    context: SimpleContext,
    wildcardOf?: Shape,
  ): void {
    const parent = this.#place!;
    const place = { name, namespace, step: `@${name}`, line: parent.line, depth: parent.depth + 1, parent };
    if (wildcardOf && type.builtIn === 'ID') {
      if (this.#withWildId === parent || wildcardOf.attributes.some((other) => other.type.builtIn === 'ID')) {
        this.#report(place, 'expected one attribute of type xs:ID at most');
      }
      this.#withWildId = parent;
    }
    const value = this.#note(place, type, text, context);
    // What a wildcard skips has no type, and so no value that a field could take.
    const skipped = wildcardOf?.type.anyAttribute?.processContents === 'skip';
    if (value) this.#constraints.attribute(place, skipped ? undefined : value);
  }

  /** A field such as `@*` picks `xsi:nil` and its like too. */
  instanceAttribute(attribute: XmlAttribute, context: SimpleContext): void {
    if (!this.#constraints.collecting) return;
    this.attribute(attribute, INSTANCE_TYPES.get(attribute.name) ?? ANY_SIMPLE_TYPE, attribute.value, context);
  }

  /** The simple content of the element that is about to close. */
  value(type: SimpleCodec, text: string, context: SimpleContext): void {
    this.#value = this.#note(this.#place!, type, text, context);
  }

  close(nil: boolean): void {
    const place = this.#place!;
    this.#constraints.close(place, this.#elements.pop()!, nil ? null : this.#value);
    this.#value = undefined;
    this.#place = place.parent;
    if (place.parent) return;
    for (const [id, from] of this.#references) {
      if (!this.#ids.has(id))
        this.#report(from, `expected an ID that stands in ${describePlace(place)}, got ${quote(id)}`);
    }
  }

  /** Checks a text's syntax, keeps its IDs, and gives its value if a field may want it. */
  #note(place: Place, type: SimpleCodec, text: string, context: SimpleContext): FieldValue | undefined {
    const { collecting } = this.#constraints;
    const checkSyntax = syntaxCheckOf(type);
    if (!collecting && !checkSyntax && !mayHoldIds(type)) return undefined;
    const atoms = atomsOf(type, text, context);
    const problem = checkSyntax && atoms.map(([, own]) => checkSyntax(own)).find(Boolean);
    if (problem) this.#report(place, problem);
    for (const [{ builtIn }, id] of atoms) {
      if (builtIn === 'IDREF') this.#references.push([id, place]);
      const first = builtIn === 'ID' ? this.#ids.get(id) : undefined;
      if (first) this.#report(place, `expected a new ID, got ${quote(id)}, which ${describePlace(first)} has too`);
      else if (builtIn === 'ID') this.#ids.set(id, place);
    }
    if (!collecting) return undefined;
    return { key: JSON.stringify(atoms.map(([atom, own]) => [atom.primitive, atom.canonical(own, context)])), text };
  }
}
