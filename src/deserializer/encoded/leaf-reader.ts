import { Invalid } from '../../schema/errors.js';
import { BUILT_IN_TYPES } from '../../schema/simple/built-in-types.js';
import { mend } from '../../schema/simple/mend.js';
import type { SimpleCodec, SimpleContext } from '../../schema/simple/simple-type.js';
import { InnerXml } from '../../schema/values/read/inner-xml.js';
import type { Struct, ValueRules } from '../../schema/values/rules.js';
import { quote } from '../../support/quote.js';
import type { XmlElement } from '../../xml/element.js';
import { formatName } from '../../xml/names.js';
import { instanceAttribute, isData } from './encoding-attributes.js';
import type { GraphBudget } from './graph-budget.js';
import { type Node, pathOf, problem } from './graph-nodes.js';
import type { Problems } from './problems.js';

const WIDER = new Map([
  ['int', 'integer'],
  ['float', 'double'],
]);

/** Reads by a type that the sender has guessed. PHP and Perl call every integer an int and every fraction a float. */
function readGuessed(type: SimpleCodec, text: string, context: SimpleContext): unknown {
  const value = type.read(text, context);
  // Perl calls digits that are too many for a long a float, and its objects' ids are such.
  const whole = type.builtIn === 'float' && /^-?\d{16,}$/.test(text);
  if (!(value instanceof Invalid) && !whole) return value;
  const wider = BUILT_IN_TYPES.get(whole ? 'integer' : (WIDER.get(type.builtIn) ?? ''));
  const widened = wider ? wider.read(text.replace(/^nan$/i, 'NaN').replace(/inf$/i, 'INF'), context) : value;
  if (widened instanceof Invalid) return value instanceof Invalid ? value : widened;
  return typeof widened === 'bigint' && Number.isSafeInteger(Number(widened)) ? Number(widened) : widened;
}

/** Reads the text and the attributes of a graph's elements. */
export class LeafReader {
  readonly #rules: ValueRules;
  /** Added to the error for text that lax reading cannot mend. */
  readonly #advice: string;
  readonly #encoded: boolean;
  readonly #budget: GraphBudget;
  readonly #problems: Problems;

  constructor(rules: ValueRules, advice: string, encoded: boolean, budget: GraphBudget, problems: Problems) {
    this.#rules = rules;
    this.#advice = advice;
    this.#encoded = encoded;
    this.#budget = budget;
    this.#problems = problems;
  }

  isNil(node: Node): boolean {
    const { element } = node;
    const flag = (instanceAttribute(element, 'nil') ?? instanceAttribute(element, 'null'))?.trim();
    if (flag === undefined || flag === 'true' || flag === '1') return flag !== undefined;
    if (!this.#rules.lax || flag.toLowerCase() !== 'true') return false;
    this.#problems.warn(node, `expected xs:boolean in xsi:nil, got ${quote(flag)}; read as nil`);
    return true;
  }

  /** `untyped` says that only the message gives the type. */
  simple(node: Node, type: SimpleCodec, untyped: boolean): unknown {
    const value = this.parse(node, type, this.#textOf(node, type), untyped);
    return untyped ? this.withAttributes(node.element, value) : value;
  }

  parse(node: Node, type: SimpleCodec, text: string, untyped = false): unknown {
    const { lax, scalarFor, limits } = this.#rules;
    const context: SimpleContext = {
      lax,
      scalarFor,
      maxDigits: limits.digits,
      resolve: (prefix) => node.element.resolve(prefix),
      prefixFor: () => '',
      letThrough: (reason) => this.#problems.warn(node, reason),
    };
    const value = untyped ? readGuessed(type, text, context) : type.read(text, context);
    return value instanceof Invalid ? this.#settle(node, type, text, value.reason, context) : value;
  }

  /** The value of a text that its type has refused. */
  #settle(node: Node, type: SimpleCodec, text: string, reason: string, context: SimpleContext): unknown {
    const { lax, onInvalid } = this.#rules;
    if (!lax) throw problem(node, reason);
    const mended = mend(type, text, context);
    const value = mended ? mended.value : onInvalid?.({ path: pathOf(node), type: type.label, text });
    if (value === undefined) throw problem(node, onInvalid ? reason : reason + this.#advice);
    this.#problems.warn(node, mended?.message ?? `${reason}; onInvalid gave the value`);
    return value;
  }

  /** Lax reading takes elements in a string for XML that should have been escaped. */
  #textOf(node: Node, type: SimpleCodec): string {
    const { element } = node;
    const [first] = element.elements();
    if (!first) return element.text;
    const reason = `expected ${type.label}, got <${first.name}>`;
    if (!this.#rules.lax || type.builtIn !== 'string') throw problem(node, reason);
    this.#problems.warn(node, `${reason}; read as its XML`);
    const inner = new InnerXml();
    const outer = element.prefix === '' ? element.namespace : '';
    for (const child of element.children) {
      if (typeof child === 'string') inner.add(child, undefined);
      else inner.add('', child, outer);
    }
    const xml = inner.add('', undefined);
    this.#budget.repeat(xml.length);
    return xml;
  }

  attributes(element: XmlElement): Struct {
    const value: Struct = {};
    for (const attribute of element.attributes) {
      if (!isData(attribute, this.#encoded)) continue;
      this.#budget.repeat(attribute.namespace.length);
      value[`@${formatName(attribute)}`] = attribute.value;
    }
    return value;
  }

  withAttributes(element: XmlElement, value: unknown): unknown {
    const plain = !element.attributes.some((attribute) => isData(attribute, this.#encoded));
    // With no schema, only its text can tell the writer that a list is no SOAP array.
    return plain ? value : { ...this.attributes(element), $value: Array.isArray(value) ? element.text : value };
  }
}
