import { parseXml } from 'soapwright';
import { envelope, wsdlOf } from '../../support/soap.js';
import { randomSimpleType } from './simple.js';

const PREFIXES = 'xmlns:t="urn:t" xmlns:o="urn:o" xmlns:w="urn:w"';
const ONCE = [1, 1];
const COUNTS = [ONCE, ONCE, ONCE, [0, 1], [0, 1], [0, Infinity], [1, Infinity], [0, 2], [2, 3]];

const occurs = ([min, max]) => `minOccurs="${min}" maxOccurs="${max === Infinity ? 'unbounded' : max}"`;
const inAttribute = (text) => text.replace(/[\t\n]/g, (char) => `&#${char.charCodeAt(0)};`);

/** A node is `{ name, attributes, children }`. Text is already escaped. */
const textOf = (node) =>
  typeof node === 'string'
    ? node
    : `<${node.name}${Object.entries(node.attributes)
        .map(([name, text]) => ` ${name}="${inAttribute(text)}"`)
        .join('')}>${node.children.map(textOf).join('')}</${node.name}>`;

export const envelopeOf = (node) => envelope(textOf(node).replace(/[ >]/, (end) => ` ${PREFIXES}${end}`));

/**
 * A random contract, whose `message()` gives a valid node with the `value` that it must be read as, but for `$order`.
 * It shares no code with the product. Each piece has its `xml` and a `make`; a particle also has the `most` times that
 * each key can occur in it.
 */
export class RandomSchema {
  readonly wsdl: string;
  readonly message: () => unknown;
  /** For mutations: the names of the elements and of the types. */
  readonly elementNames = [];
  readonly typeNames = [];
  private readonly globals = { t: [], o: [] };
  private readonly qualified;
  private names = 0;

  /** Without `counted`, only a local element has a count such as 2 to 3, and only it or a group repeats. */
  constructor(
    private readonly dice,
    private readonly counted = true,
  ) {
    this.qualified = { t: dice.oneIn(2), o: dice.oneIn(2) };
    const root = this.declaration('t', 'root', 't:root', this.complexType(2), { nillable: false });
    this.globals.t.push(`<xs:element ${root.marks}/>`);
    const form = (home) => `${PREFIXES} elementFormDefault="${this.qualified[home] ? '' : 'un'}qualified"`;
    this.wsdl = wsdlOf(`<xs:import namespace="urn:o"/>\n${this.globals.t.join('\n')}\n`, {
      attributes: form('t'),
      others: `<xs:schema targetNamespace="urn:o" ${form('o')}><xs:import namespace="urn:t"/>\n${this.globals.o.join('\n')}\n</xs:schema>`,
    });
    this.message = root.make;
  }

  private fresh(letter) {
    return `${letter}${++this.names}`;
  }

  private home() {
    return this.dice.pick(['t', 'o']);
  }

  private define(home, kind, content, marks = '') {
    const name = this.fresh(kind[0].toUpperCase());
    this.globals[home].push(`<xs:${kind} name="${name}" ${marks}>${content}</xs:${kind}>`);
    if (kind.endsWith('Type')) this.typeNames.push(`${home}:${name}`);
    return `${home}:${name}`;
  }

  private simpleType() {
    const { type, make, near } = randomSimpleType(this.dice);
    const inner = /^<xs:simpleType>(.*)<\/xs:simpleType>$/.exec(type)?.[1];
    const name = inner ? this.define(this.home(), 'simpleType', inner) : `xs:${type}`;
    return {
      name,
      simple: make,
      // libxml2 misreads a preset QName, and a Buffer does not tell which binary member of a union it is.
      presettable: !/QName|hexBinary.*base64Binary/.test(type),
      make(): unknown {
        const [text, value] = make();
        return { attributes: {}, children: [text], value, near };
      },
    };
  }

  /** Sometimes `default` or `fixed`, with its text and value. */
  private preset(type) {
    if (!type.simple || !type.presettable || !this.dice.oneIn(6)) return undefined;
    const [kind, [text, value]] = [this.dice.pick(['default', 'fixed']), type.simple()];
    return { kind, text, value, mark: `${kind}="${inAttribute(text)}"` };
  }

  private attribute(home) {
    const { oneIn } = this.dice;
    const [key, type] = [this.fresh('a'), this.simpleType()];
    const preset = this.preset(type);
    const required = preset?.kind !== 'default' && oneIn(3);
    const use = `${required ? 'use="required"' : ''} ${preset?.mark ?? ''}`;
    const global = oneIn(4) && this.home();
    const qualified = global || (oneIn(4) && home);
    if (global) this.globals[global].push(`<xs:attribute name="${key}" type="${type.name}"/>`);
    return {
      xml: global
        ? `<xs:attribute ref="${global}:${key}" ${use}/>`
        : `<xs:attribute name="${key}" type="${type.name}" ${qualified ? 'form="qualified"' : ''} ${use}/>`,
      addTo(node) {
        if (preset) node.value[key] = preset.value;
        if (!required && oneIn(2)) return;
        const [text, value] = preset?.kind === 'fixed' ? [preset.text, preset.value] : type.simple();
        node.attributes[qualified ? `${qualified}:${key}` : key] = text;
        node.value[key] = value;
      },
    };
  }

  /** A complex type, sometimes with an extension that `xsi:type` can name. */
  private complexType(depth, base?) {
    const { below, oneIn, some } = this.dice;
    const home = this.home();
    const text = base ? base.text : depth < 2 && oneIn(4) && this.simpleType();
    const mixed = base ? base.mixed : !text && oneIn(6);
    const all = !base && !text && oneIn(6);
    const own = text ? [] : [all ? this.all(home, depth) : this.group(home, depth, 2, [])];
    const ownAttributes = some(2, () => this.attribute(home));
    const open = !base?.open && oneIn(6);
    let declared = ownAttributes.map(({ xml }) => xml).join('');
    if (open) declared += '<xs:anyAttribute namespace="urn:w" processContents="lax"/>';
    if (oneIn(4)) declared = `<xs:attributeGroup ref="${this.define(home, 'attributeGroup', declared)}"/>`;
    let content = (own[0]?.xml ?? '') + declared;
    if (base || text) {
      const kind = text ? 'simpleContent' : 'complexContent';
      content = `<xs:${kind}><xs:extension base="${(base ?? text).name}">${content}</xs:extension></xs:${kind}>`;
    }
    const extended = !all && oneIn(4);
    const abstract = extended && oneIn(2);
    const name = this.define(home, 'complexType', content, `mixed="${mixed}" abstract="${abstract}"`);
    const particles = [...(base?.particles ?? []), ...own];
    const attributes = [...(base?.attributes ?? []), ...ownAttributes];
    const type = { name, text, mixed, particles, attributes, open: open || base?.open };
    const derived = extended && this.complexType(Math.min(depth, 1), type);
    const most = Object.entries(merged(particles, (a, b) => a + b));

    const make = () => {
      if (derived && (abstract || oneIn(2))) return derived.make();
      const node = { attributes: {}, children: [], value: {}, unordered: all, near: text.near };
      if (base) [node.attributes['xsi:type'], node.value.$type] = [name, name.slice(2)];
      for (const attribute of attributes) attribute.addTo(node);
      if (type.open && oneIn(2)) [node.attributes['w:x'], node.value.$anyAttributes] = ['y', { '{urn:w}x': 'y' }];
      if (text) [node.children[0], node.value.$value] = text.simple();
      for (const [key, count] of most) if (count > 1 || key === '$any') node.value[key] = [];
      const words = () => {
        if (!mixed || !oneIn(2)) return;
        node.children.push([' ', 'one', ' two '][below(3)]);
        (node.value.$text ??= []).push(node.children.at(-1));
      };
      for (const child of particles.flatMap((particle) => particle.make())) {
        words();
        node.children.push(child);
        if (most.some(([key, count]) => key === child.key && (count > 1 || key === '$any'))) {
          node.value[child.key].push(child.value);
        } else node.value[child.key] = child.value;
      }
      words();
      return node;
    };
    return { name, make, nillable: !abstract && attributes.length === 0 };
  }

  private declaration(home, key, name, type, { nillable = type.nillable !== false && this.dice.oneIn(5) } = {}) {
    const { oneIn } = this.dice;
    const preset = nillable ? undefined : this.preset(type);
    this.elementNames.push(name);
    const content = () => {
      if (nillable && oneIn(2)) return { attributes: { 'xsi:nil': 'true' }, children: [], value: null };
      const node = type.make();
      if (preset?.kind === 'fixed') return { ...node, children: oneIn(2) ? [] : [preset.text], value: preset.value };
      return preset && (node.children[0] === '' || oneIn(2)) ? { ...node, children: [], value: preset.value } : node;
    };
    return {
      home,
      key,
      marks: `name="${key}" type="${type.name}" nillable="${nillable}" ${preset?.mark ?? ''}`,
      make: () => ({ ...content(), key, name }),
    };
  }

  /** A local element, or a reference to a global one that may head a substitution group. */
  private element(home, depth) {
    const { oneIn, pick, some } = this.dice;
    const type = depth > 0 && oneIn(3) ? this.complexType(depth - 1) : this.simpleType();
    const declare = (where, qualified) => {
      const key = this.fresh('e');
      return this.declaration(where, key, qualified ? `${where}:${key}` : key, type);
    };
    if (!oneIn(4)) {
      const { key, marks, make } = declare(home, this.qualified[home]);
      return { open: `xs:element ${marks}`, most: { [key]: 1 }, make: () => [make()] };
    }
    const head = declare(this.home(), true);
    const others = some(2, () => declare(this.home(), true));
    const abstract = others.length > 0 && oneIn(2);
    const reference = `${head.home}:${head.key}`;
    this.globals[head.home].push(`<xs:element ${head.marks} abstract="${abstract}"/>`);
    for (const one of others)
      this.globals[one.home].push(`<xs:element ${one.marks} substitutionGroup="${reference}"/>`);
    const members = abstract ? others : [head, ...others];
    const most = Object.fromEntries(members.map(({ key }) => [key, 1]));
    return { open: `xs:element ref="${reference}"`, most, make: () => [pick(members).make()] };
  }

  private wildcard() {
    const value = parseXml('<w:x xmlns:w="urn:w" k="v">text</w:x>');
    return {
      open: `xs:any namespace="urn:w" processContents="${this.dice.pick(['lax', 'skip'])}"`,
      most: { $any: 1 },
      make: () => [{ key: '$any', name: 'w:x', attributes: { k: 'v' }, children: ['text'], value }],
    };
  }

  private counts(term) {
    if (this.counted || term.startsWith('xs:element name')) return this.dice.pick(COUNTS);
    return this.dice.pick(COUNTS.slice(0, term === 'group' ? -2 : -4));
  }

  private repeated({ open, content, most, make }, [min, max]) {
    return {
      xml: `<${open} ${occurs([min, max])}${content === undefined ? '/>' : `>${content}</${open}>`}`,
      most: Object.fromEntries(Object.entries(most).map(([key, count]) => [key, count * max])),
      make: () => Array.from({ length: min + this.dice.below(Math.min(max, 3) - min + 1) }, make).flat(),
    };
  }

  private all(home, depth) {
    const { below, pick, some } = this.dice;
    const members = [0, ...some(3, () => 0)].map(() => this.repeated(this.element(home, depth), pick([ONCE, [0, 1]])));
    const make = () =>
      members.reduce((nodes, member) => nodes.toSpliced(below(nodes.length + 1), 0, ...member.make()), []);
    const content = members.map(({ xml }) => xml).join('');
    return this.repeated({ open: 'xs:all', content, most: merged(members, Math.max), make }, pick([ONCE, [0, 1]]));
  }

  /** `used` are the type's elements so far, of which one is sometimes used again. */
  private group(home, depth, nesting, used) {
    const { oneIn, pick, some } = this.dice;
    const member = () => {
      if (nesting > 0 && oneIn(4)) return this.group(home, depth, nesting - 1, used);
      if (oneIn(12)) return this.repeated(this.wildcard(), this.counts('any'));
      const element = used.length > 0 && oneIn(12) ? pick(used) : used[used.push(this.element(home, depth)) - 1];
      return this.repeated(element, this.counts(element.open));
    };
    const members = [member(), ...some(2, member)];
    const content = members.map(({ xml }) => xml).join('');
    const group = oneIn(3)
      ? { open: 'xs:choice', content, most: merged(members, Math.max), make: () => pick(members).make() }
      : {
          open: 'xs:sequence',
          content,
          most: merged(members, (a, b) => a + b),
          make: () => members.flatMap((one) => one.make()),
        };
    const counts = oneIn(2) ? this.counts('group') : ONCE;
    if (!oneIn(5)) return this.repeated(group, counts);
    const name = this.define(home, 'group', `<${group.open}>${content}</${group.open}>`);
    return this.repeated({ ...group, open: `xs:group ref="${name}"`, content: undefined }, counts);
  }
}

function merged(particles, combine) {
  const all = {};
  for (const { most } of particles) for (const key in most) all[key] = combine(all[key] ?? 0, most[key]);
  return all;
}
