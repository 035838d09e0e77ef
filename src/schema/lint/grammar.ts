import { quote } from '../../support/quote.js';
import { suggestName } from '../../support/suggest.js';
import type { SourceElement } from '../compile/source.js';
import type { Warnings } from './warnings.js';

/**
 * What an element may have, as two lists of words.
 *
 * An attribute that ends in "!" is required. Each word of `children` is a place for one of several rules, joined by "|",
 * and may end in "?", "*" or "+". A rule is named for its element, and after a dot, for where that stands.
 * With no `children`, the element may hold anything.
 */
export type Rule = readonly [attributes: string, children?: string];

/** The elements of a language, such as XML Schema or WSDL. */
export interface Grammar {
  readonly rules: Readonly<Record<string, Rule>>;
  /** Whether children must come in the order of their rule. */
  readonly ordered: boolean;
  /** What an attribute's value must be. */
  valueOf(attribute: string, node: SourceElement): readonly [fits: RegExp, expected: string] | undefined;
  /** The element's name in the rules; none if it belongs to another language. */
  nameOf(node: SourceElement): string | undefined;
  /** What is wrong with an element of another language here, if anything. */
  foreign(node: SourceElement, parent: SourceElement): string | undefined;
  /** A better message for an unknown element than that it is unknown. */
  explain?(name: string): string | undefined;
}

interface Place {
  /** The names of its rules, by the names of their elements. */
  readonly rules: ReadonlyMap<string, string>;
  readonly required: boolean;
  readonly repeats: boolean;
}

const words = (text: string): string[] => text.match(/\S+/g) ?? [];
const elementOf = (rule: string): string => rule.split('.')[0]!;

const parsePlace = (word: string): Place => ({
  rules: new Map(
    word
      .replace(/[?*+]$/, '')
      .split('|')
      .map((rule) => [elementOf(rule), rule]),
  ),
  required: !/[?*]$/.test(word),
  repeats: /[*+]$/.test(word),
});

const withHint = (message: string, typed: string, names: Iterable<string>): string => {
  const hint = suggestName(typed, names, 2);
  return hint ? `${message}.${hint}` : message;
};

/** Finds the elements and attributes that a grammar does not know, or does not allow where they stand. */
export class GrammarChecker {
  readonly #grammar: Grammar;
  readonly #warnings: Warnings;
  readonly #elements: ReadonlySet<string>;
  readonly #rules = new Map<string, { attributes: string[]; required: string[]; places: Place[] | undefined }>();

  constructor(grammar: Grammar, warnings: Warnings) {
    this.#grammar = grammar;
    this.#warnings = warnings;
    this.#elements = new Set(Object.keys(grammar.rules).map(elementOf));
    for (const [name, [attributes, children]] of Object.entries(grammar.rules)) {
      this.#rules.set(name, {
        attributes: words(attributes.replaceAll('!', '')),
        required: attributes.match(/\S+(?=!)/g) ?? [],
        places: children === undefined ? undefined : words(children).map(parsePlace),
      });
    }
  }

  check(node: SourceElement, rule: string): void {
    const { attributes, required, places } = this.#rules.get(rule)!;
    const unknown = this.#checkAttributes(node, attributes);
    for (const name of required) {
      if (node.get(name) === undefined && !suggestName(name, unknown, 2)) {
        this.#warnings.add(node, `<${node.name}> has no "${name}" attribute`);
      }
    }
    if (places) this.#checkChildren(node, places);
  }

  /** Gives the names of those that are not allowed. */
  #checkAttributes(node: SourceElement, allowed: readonly string[]): string[] {
    const unknown: string[] = [];
    for (const { name, namespace, value } of node.attributes) {
      if (namespace !== '') continue;
      if (allowed.includes(name)) {
        const [fits, expected] = this.#grammar.valueOf(name, node) ?? [];
        if (fits?.test(value.trim()) === false)
          this.#warnings.add(node, `${name} must be ${expected}, not ${quote(value)}`);
      } else {
        unknown.push(name);
        this.#warnings.add(node, withHint(`<${node.name}> cannot have the attribute "${name}" here`, name, allowed));
      }
    }
    return unknown;
  }

  #checkChildren(node: SourceElement, places: readonly Place[]): void {
    const first: (SourceElement | undefined)[] = [];
    let [reached, strays] = [0, false];
    for (const child of node.children) {
      const name = this.#grammar.nameOf(child);
      const fits = (place: Place): boolean => name !== undefined && place.rules.has(name);
      const ahead = places.findIndex((place, index) => index >= reached && fits(place));
      const index = ahead < 0 ? places.findIndex(fits) : ahead;
      if (index < 0) {
        const problem = name === undefined ? this.#grammar.foreign(child, node) : this.#stray(name, node, places);
        if (problem) this.#warnings.add(child, problem);
        strays ||= problem !== undefined;
        continue;
      }
      if (first[index] && !places[index]!.repeats) {
        this.#warnings.add(child, `<${name}> cannot stand in <${node.name}>, which already has <${first[index].name}>`);
      } else if (ahead < 0) this.#warnings.add(child, `<${name}> must stand before <${first[reached]!.name}>`);
      first[index] ??= child;
      if (this.#grammar.ordered) reached = Math.max(reached, index);
      this.check(child, places[index]!.rules.get(name!)!);
    }
    // A stray child is most likely the missing one, misspelt.
    const lacking = strays ? undefined : places.find(({ required }, index) => required && !first[index]);
    if (lacking) this.#warnings.add(node, `<${node.name}> needs <${[...lacking.rules.keys()].join('> or <')}>`);
  }

  #stray(name: string, parent: SourceElement, places: readonly Place[]): string {
    if (this.#elements.has(name)) return `<${name}> cannot stand in <${parent.name}>`;
    const allowed = places.flatMap(({ rules }) => [...rules.keys()]);
    return this.#grammar.explain?.(name) ?? withHint(`<${name}> is unknown, and is ignored`, name, allowed);
  }
}
