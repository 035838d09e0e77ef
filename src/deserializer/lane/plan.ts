import type { Move, State } from '../../schema/content-model.js';
import type { ElementDeclaration } from '../../schema/model.js';
import { Form, formOf, largestOf } from '../../schema/simple/forms.js';
import type { SimpleCodec } from '../../schema/simple/simple-type.js';
import type { Field, Shape } from '../../schema/values/shape.js';
import { intern } from '../../xml/names.js';

/** Markup, ready to be compared four bytes at a time. */
export class Literal {
  readonly length: number;
  readonly words: number[];
  /** Keeps the bytes of the last word that belong to it. */
  readonly mask: number;

  constructor(text: string) {
    const bytes = Buffer.from(`${text}\0\0\0`);
    this.length = bytes.length - 3;
    this.mask = (-1 >>> (8 * (-this.length & 3))) | 0;
    this.words = Array.from({ length: bytes.length >> 2 }, (_, i) => bytes.readInt32LE(4 * i));
  }
}

/** A name as one peer writes it, prefix and all. */
export class Tag {
  readonly prefix: string;
  readonly name: Literal;
  /** The start tag with no attributes, and the end tag. */
  readonly start: Literal;
  readonly end: Literal;

  constructor(
    prefix: string,
    readonly local: string,
  ) {
    const name = prefix === '' ? local : `${prefix}:${local}`;
    this.prefix = intern(prefix);
    this.name = new Literal(name);
    this.start = new Literal(`<${name}>`);
    this.end = new Literal(`</${name}>`);
  }
}

export interface AttributePlan {
  readonly key: string;
  /** ` name="` */
  readonly opening: Literal;
  readonly required: boolean;
  readonly simple: SimpleCodec;
  readonly form: Form;
  readonly largest: number;
}

function attributePlans({ attributes, mixed, simpleContent, type }: Shape): AttributePlan[] | undefined {
  const plain = attributes.every(
    ({ attribute, inherited }) =>
      attribute.namespace === '' && (attribute.default ?? attribute.fixed) === undefined && !inherited,
  );
  if (!plain || mixed || simpleContent || type.abstract) return undefined;
  return attributes.map(({ key, attribute, type: simple }) => ({
    key: intern(key),
    opening: new Literal(` ${attribute.name}="`),
    required: attribute.required,
    simple,
    form: formOf(simple),
    largest: largestOf(simple),
  }));
}

/** What the lane knows of an element. */
export class ElementPlan {
  readonly key: string;
  readonly name: string;
  readonly namespace: string;
  readonly repeats: boolean;
  readonly form: Form;
  readonly simple: SimpleCodec | undefined;
  readonly largest: number;
  readonly shape: Shape | undefined;
  /** False for an element that only the general reader can judge. */
  readonly plain: boolean;
  readonly hasDefault: boolean;
  /** Its name as it was last written. Peers repeat themselves, so this is the first guess. */
  tag: Tag;
  start: StatePlan | undefined = undefined;
  /** Its attributes as a start tag would have them, if all are in no namespace and have no default. */
  readonly attributes: readonly AttributePlan[] | undefined;

  constructor(readonly field: Field) {
    const { key, element, content, max, inherited } = field;
    const simple = content.kind === 'simple' ? content : undefined;
    this.key = intern(key);
    this.name = element.name;
    this.namespace = intern(element.namespace);
    this.repeats = max > 1;
    this.simple = simple;
    this.shape = content.kind === 'complex' ? content : undefined;
    this.largest = largestOf(simple);
    this.form = simple ? formOf(simple) : Form.Complex;
    this.plain = !element.abstract && element.fixed === undefined && !inherited;
    this.hasDefault = element.default !== undefined;
    this.tag = new Tag('', element.name);
    this.attributes = this.shape && attributePlans(this.shape);
  }
}

/** One element that may come next. */
export class Step {
  #next: StatePlan | undefined = undefined;
  readonly #move: Move<Field>;
  readonly plan: ElementPlan;

  constructor(move: Move<Field>, element: ElementDeclaration) {
    const field = move.target;
    this.#move = move;
    this.plan = planOf(element === field.element ? field : field.variant(element));
  }

  get next(): StatePlan {
    if (this.#next !== undefined) return this.#next;
    const state = this.#move.next;
    const plan = statePlanOf(state);
    if (state.kept) this.#next = plan;
    return plan;
  }
}

/** A state of a content model. Wildcards are left out, so what only they would take leaves the lane. */
export class StatePlan {
  readonly canEnd: boolean;
  readonly steps: readonly Step[];
  /** The step that was taken last time. */
  usual: Step | undefined;

  constructor({ canEnd, moves }: State<Field>) {
    this.canEnd = canEnd;
    this.steps = moves.flatMap((move) => (move.leaf.kind === 'element' ? new Step(move, move.leaf.element) : []));
    this.usual = this.steps[0];
  }
}

const elements = new WeakMap<Field, ElementPlan>();
const states = new WeakMap<State<Field>, StatePlan>();

export function planOf(field: Field): ElementPlan {
  let plan = elements.get(field);
  if (!plan) elements.set(field, (plan = new ElementPlan(field)));
  return plan;
}

export function statePlanOf(state: State<Field>): StatePlan {
  let plan = states.get(state);
  if (!plan) states.set(state, (plan = new StatePlan(state)));
  return plan;
}
