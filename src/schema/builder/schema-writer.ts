import { quote } from '../../support/quote.js';
import type { XmlElement } from '../../xml/element.js';
import { XSD_NS } from '../../xml/names.js';
import { xsd } from './markup.js';
import { Member, type TypeDefinition, type Usage } from './member.js';
import type { Place } from './place.js';
import { enumerationOf, restrictionOf } from './restriction.js';

type OwnType = Extract<TypeDefinition, { name: unknown }>;

/** A member that has been checked, with its lazy type looked up. */
interface Field {
  readonly definition: Exclude<TypeDefinition, { kind: 'lazy' }>;
  readonly usage: Usage;
  readonly place: Place;
}

const isComplex = ({ kind }: TypeDefinition): boolean => kind === 'sequence' || kind === 'choice';

const annotation = (text: unknown, place: Place): XmlElement | undefined =>
  text === undefined ? undefined : xsd('annotation', {}, [xsd('documentation', {}, [place.text(text)])]);

function fieldOf(given: unknown, place: Place): Field {
  if (!(given instanceof Member)) throw place.expected('a type, as xs.string or xs.sequence(name, fields)', given);
  const { definition, usage } = given;
  if (usage.misuse) throw place.error(usage.misuse);
  if (definition.kind !== 'lazy') return { definition, usage, place };
  if (typeof definition.get !== 'function') throw place.expected('a function for xs.lazy', definition.get);
  const target: unknown = definition.get();
  if (!(target instanceof Member) || !isComplex(target.definition)) {
    throw place.error('the function of xs.lazy must give a sequence or a choice');
  }
  return single(fieldOf(target, place), usage);
}

/** Refuses what is not an element that occurs once. `more` is added to its usage afterwards. */
function single(field: Field, more: Usage = {}): Field {
  const mismatch = (['optional', 'array', 'attribute'] as const).find((key) => field.usage[key] !== undefined);
  if (mismatch)
    throw field.place.error(`expected a type without ${mismatch}(), which only a sequence's fields may have`);
  return { ...field, usage: { ...field.usage, ...more } };
}

function occurrences({ usage, place }: Field): { minOccurs?: number; maxOccurs?: number | 'unbounded' } {
  if (usage.array === undefined) return usage.optional ? { minOccurs: 0 } : {};
  const { min = 0, max = Infinity } = place.options(usage.array, ['min', 'max']);
  const minOccurs = place.at('min').count(min);
  // An element that occurs at most once is not read as an array.
  return { minOccurs, maxOccurs: max === Infinity ? 'unbounded' : place.at('max').count(max, Math.max(minOccurs, 2)) };
}

/** Checks what was built with `xs`, and writes it as one schema. Its own namespace has the prefix `tns`. */
export class SchemaWriter {
  readonly #elements = new Map<string, { node: XmlElement; place: Place; inline: boolean }>();
  readonly #types = new Map<string, { definition: OwnType; place: Place }>();
  readonly #namespace: string;

  constructor(namespace: string) {
    this.#namespace = namespace;
  }

  /** Declares a global element, of a type or of some fields. It may be declared again in the same way. */
  declare(name: string, content: unknown, place: Place): void {
    const inline = !(content instanceof Member);
    const node = inline
      ? xsd('element', { name: place.name(name) }, [xsd('complexType', {}, this.#sequence(content, place))])
      : this.#element(name, single(fieldOf(content, place)));
    const known = this.#elements.get(name);
    if (!known) this.#elements.set(name, { node, place, inline });
    else if (String(known.node) !== String(node)) {
      throw place.error(`the element ${quote(name)} has other content at ${known.place.path}; rename one of them`);
    }
  }

  finish(): XmlElement {
    const nodes = [...this.#elements.values()].map(({ node }) => node);
    // The map grows on the way, as types refer to others.
    for (const [name, { definition, place }] of this.#types) {
      const element = this.#elements.get(name);
      // XML Schema allows it, but Java would need two classes of one name.
      if (element?.inline) {
        throw place.error(`the type ${quote(name)} has the name of ${element.place.path}; rename one of them`);
      }
      nodes.push(this.#type(definition, name, place));
    }
    const schema = xsd('schema', { targetNamespace: this.#namespace, elementFormDefault: 'qualified' }, nodes);
    schema.namespaces = { xs: XSD_NS, tns: this.#namespace };
    return schema;
  }

  /** The name that refers to a field's type; none for an anonymous one. */
  #reference({ definition, place }: Field): string | undefined {
    if (definition.kind === 'builtIn') return `xs:${definition.builtIn}`;
    if (definition.kind === 'restriction' && definition.name === undefined) return undefined;
    if (typeof definition.name !== 'string') throw place.expected("the type's name first", definition.name);
    const name = place.name(definition.name);
    const known = this.#types.get(name);
    if (!known) this.#types.set(name, { definition, place });
    else if (known.definition !== definition) {
      throw place.error(`another type is named ${quote(name)} at ${known.place.path}; share one, or rename one`);
    }
    return `tns:${name}`;
  }

  #type(definition: OwnType, name: string | undefined, place: Place): XmlElement {
    if (definition.kind === 'restriction') {
      return xsd('simpleType', { name }, [restrictionOf(definition.builtIn, definition.facets, place)]);
    }
    const { kind, content, options } = definition;
    const about = annotation(place.options(options, ['documentation']).documentation, place.at('documentation'));
    if (kind === 'enumeration') return xsd('simpleType', { name }, [about, enumerationOf(content, place)]);
    const body = kind === 'sequence' ? this.#sequence(content, place) : [this.#choice(content, place)];
    return xsd('complexType', { name }, [about, ...body]);
  }

  #choice(content: unknown, place: Place): XmlElement {
    const branches = Object.entries(place.record(content, 'an object of branches')).map(([name, given]) =>
      this.#element(name, single(fieldOf(given, place.at(name)))),
    );
    if (branches.length === 0) throw place.error('a choice needs at least one branch');
    return xsd('choice', {}, branches);
  }

  #sequence(content: unknown, place: Place): XmlElement[] {
    const elements: XmlElement[] = [];
    const attributes: XmlElement[] = [];
    let text: Field | undefined;
    for (const [name, given] of Object.entries(place.record(content, 'an object of fields, as { id: xs.int }'))) {
      const field = fieldOf(given, place.at(name));
      if (name === '$value') text = field;
      else if (field.usage.attribute) attributes.push(this.#attribute(name, field));
      else elements.push(this.#element(name, field));
    }
    if (!text) return [xsd('sequence', {}, elements), ...attributes];

    if (elements.length > 0) throw place.error('beside $value, every field must be an attribute()');
    if (isComplex(text.definition) || Object.keys(text.usage).some((key) => key !== 'documentation')) {
      throw text.place.error('expected a plain simple type, as xs.string');
    }
    const base = this.#reference(text);
    if (!base) throw text.place.error('give this restriction a name, as restrict({ name: "Amount" })');
    const about = annotation(text.usage.documentation, text.place);
    return [xsd('simpleContent', {}, [about, xsd('extension', { base }, attributes)])];
  }

  #element(name: string, field: Field): XmlElement {
    return this.#declaration('element', name, field, { ...occurrences(field), nillable: field.usage.nillable });
  }

  #attribute(name: string, field: Field): XmlElement {
    if (isComplex(field.definition)) throw field.place.error('an attribute must have a simple type');
    if (name === 'xmlns') throw field.place.error('XML keeps this name for itself');
    return this.#declaration('attribute', name, field, { use: field.usage.optional ? undefined : 'required' });
  }

  #declaration(kind: string, name: string, field: Field, traits: Parameters<typeof xsd>[1]): XmlElement {
    const { definition, usage, place } = field;
    const type = this.#reference(field);
    return xsd(kind, { name: place.name(name), type, ...traits }, [
      annotation(usage.documentation, place),
      type ? undefined : this.#type(definition as OwnType, undefined, place),
    ]);
  }
}
