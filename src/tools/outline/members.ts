import type {
  ComplexType,
  Declaration,
  ElementDeclaration,
  Facets,
  Part,
  Particle,
  Schema,
  SchemaType,
  SimpleType,
} from '../../index.js';
import { plainText } from './plain-text.js';

/** One line of a shape: a key of a value, or a group of them. */
export interface Member {
  kind: 'element' | 'attribute' | 'text' | 'any' | 'choice' | 'sequence' | 'subtype';
  key?: string;
  /** As `$type` would name it; none for an anonymous complex type. */
  type?: string | undefined;
  /** The built-in type behind a schema's own simple type. */
  base?: string | undefined;
  min: number;
  max: number | 'unbounded';
  /** How deep the arrays of SOAP encoding nest. */
  rank?: number;
  nillable?: true | undefined;
  abstract?: true | undefined;
  default?: string | undefined;
  fixed?: string | undefined;
  facets?: Facets | undefined;
  documentation?: string | undefined;
  members?: Member[];
  /** The path at which its type is spelled out, in place of `members`. */
  sameAs?: string;
  /** How many members were cut off by a depth, in place of `members`. */
  omitted?: number;
}

const bound = (max: number): Member['max'] => (max === Infinity ? 'unbounded' : max);

/**
 * The shapes of some parts. Each type is spelled out once, where it stands highest, so types that all refer to each
 * other give an outline no longer than their schema. Paths start with a part's key if the value is `keyed` by them.
 */
export function membersOf(parts: readonly Part[], schema: Schema, keyed = true): Member[] {
  const places = new Map<SchemaType, string>();
  const waiting: { member: Member; type: ComplexType; path: string }[] = [];

  const builtIn = (type: SimpleType): string =>
    type.itemType
      ? `list of ${builtIn(type.itemType)}`
      : (type.memberTypes?.map(builtIn).join(' or ') ?? `xs:${type.builtIn}`);

  function typed(member: Member, type: SchemaType, path: string): Member {
    const name = schema.typeKey(type) || undefined;
    member.documentation ??= plainText(type.documentation);
    if (type.kind === 'simple') {
      member.type = name ?? builtIn(type);
      if (member.type.startsWith('xs:') && name) return member;
      if (name) member.base = builtIn(type);
      if (Object.values(type.facets).some((facet) => facet !== undefined)) member.facets = type.facets;
      return member;
    }
    // An array may be its own item.
    const arrays = new Set<SchemaType>();
    let item: SchemaType = type;
    for (; item.kind === 'complex' && item.array && !arrays.has(item); item = item.array.item.type) {
      arrays.add(item);
      member.rank = (member.rank ?? 0) + item.array.rank;
    }
    if (!arrays.has(item) && item !== type) return typed(member, item, path);
    member.type = name;
    member.abstract = type.abstract || undefined;
    if (name === 'xs:anyType' || type.array) return member;
    if (places.has(type)) member.sameAs = places.get(type)!;
    else {
      places.set(type, path);
      waiting.push({ member, type, path });
    }
    return member;
  }

  const declared = ({ default: preset, fixed, documentation }: Declaration) => ({
    default: preset,
    fixed,
    documentation: plainText(documentation),
  });

  function element(key: string, declaration: ElementDeclaration, min: number, max: number, path: string): Member {
    const nillable = declaration.nillable || undefined;
    const member: Member = { kind: 'element', key, min, max: bound(max), nillable, ...declared(declaration) };
    return typed(member, declaration.type, path);
  }

  /** With `base`, only what the type adds to it. */
  function content(type: ComplexType, path: string, base?: ComplexType): Member[] {
    const fields = schema.fields(type);
    const inherited = base && schema.fields(base);
    const known = new Set([...(inherited?.elements ?? []), ...(inherited?.attributes ?? [])].map(({ key }) => key));
    const byName = new Map(fields.elements.map((field) => [`${field.element.namespace} ${field.element.name}`, field]));

    const particle = (item: Particle, inChoice = false): Member[] => {
      const { min, max } = item;
      if (max === 0) return [];
      if (item.kind === 'any')
        return inherited?.hasWildcard ? [] : [{ kind: 'any', key: '$any', min, max: bound(max) }];
      if (item.kind === 'element') {
        const field = byName.get(`${item.element.namespace} ${item.element.name}`)!;
        if (known.has(field.key) || item.element.abstract) return [];
        return [element(field.key, item.element, min, field.max, path ? `${path}/${field.key}` : field.key)];
      }
      const choice = item.kind === 'choice' && item.particles.length > 1;
      const members = item.particles.flatMap((inner) => particle(inner, choice));
      const plain = min === 1 && max === 1 && !choice && !(inChoice && members.length > 1);
      if (plain || members.length === 0) return members;
      return [{ kind: choice ? 'choice' : 'sequence', min, max: bound(max), members }];
    };

    const members = fields.attributes
      .filter(({ key }) => !known.has(key))
      .map(({ key, attribute }) => {
        const min = Number(attribute.required);
        return typed({ kind: 'attribute', key, min, max: 1, ...declared(attribute) }, attribute.type, path);
      });
    if (type.simpleContent && !base?.simpleContent) {
      members.push(typed({ kind: 'text', key: '$value', min: 1, max: 1 }, type.simpleContent, path));
    }
    if (type.mixed && !base?.mixed) {
      members.push({ kind: 'text', key: '$text', type: 'xs:string', min: 0, max: 'unbounded' });
    }
    return type.particle ? [...members, ...particle(type.particle)] : members;
  }

  /** Each derived type stands under its base, with what it adds. */
  function derived(base: ComplexType, all: readonly SchemaType[], path: string): Member[] {
    return all.flatMap((type): Member[] => {
      if (type.kind !== 'complex' || type.base !== base) return [];
      const members = [...content(type, path, base), ...derived(type, all, path)];
      const { abstract } = type;
      const documentation = plainText(type.documentation);
      const name = schema.typeKey(type);
      return [{ kind: 'subtype', type: name, min: 0, max: 1, abstract: abstract || undefined, documentation, members }];
    });
  }

  const roots = parts.map(({ key, element: declaration }) => element(key, declaration, 1, 1, keyed ? key : ''));
  for (const { member, type, path } of waiting) {
    member.members = [...content(type, path), ...(type.name ? derived(type, schema.subtypes(type), path) : [])];
  }
  return roots;
}
