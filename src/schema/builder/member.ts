/** What a call to `xs` was given. Nothing is checked before `defineService`, which can tell the place. */
export type TypeDefinition =
  | { readonly kind: 'builtIn'; readonly builtIn: string }
  | { readonly kind: 'restriction'; readonly builtIn: string; readonly name: unknown; readonly facets: unknown }
  | { readonly kind: 'lazy'; readonly get: unknown }
  | {
      readonly kind: 'sequence' | 'choice' | 'enumeration';
      readonly name: unknown;
      readonly content: unknown;
      readonly options: unknown;
    };

/** How a type is used in one place. */
export interface Usage {
  readonly documentation?: unknown;
  readonly nillable?: true;
  readonly optional?: true;
  readonly attribute?: true;
  /** The bounds, if it repeats. */
  readonly array?: unknown;
  /** A call that TypeScript would have refused. */
  readonly misuse?: string;
}

/** What stands behind `XsField` and its kin. Each method gives a new one, so a type can be shared freely. */
export class Member {
  constructor(
    readonly definition: TypeDefinition,
    readonly usage: Usage = {},
  ) {}

  describe(documentation: unknown): Member {
    return this.#with({ documentation });
  }

  nillable(): Member {
    const { array, attribute } = this.usage;
    if (array !== undefined)
      return this.#with({ misuse: 'an array cannot be nil; for its items, call nillable() first' });
    return this.#with(attribute ? { misuse: 'an attribute cannot be nil' } : { nillable: true });
  }

  optional(): Member {
    if (this.usage.array === undefined) return this.#with({ optional: true });
    return this.#with({ misuse: 'an array may be empty already; leave out optional()' });
  }

  array(bounds: unknown = {}): Member {
    const { array, optional, attribute } = this.usage;
    if (array !== undefined)
      return this.#with({ misuse: 'an array cannot hold arrays; put the inner one in a sequence' });
    if (optional) return this.#with({ misuse: 'an array may be empty already; leave out optional()' });
    return this.#with(attribute ? { misuse: 'an attribute cannot repeat' } : { array: bounds });
  }

  attribute(): Member {
    const { array, nillable } = this.usage;
    if (array !== undefined || nillable) return this.#with({ misuse: 'an attribute cannot repeat or be nil' });
    return this.#with({ attribute: true });
  }

  restrict(facets: unknown): Member {
    const { definition, usage } = this;
    if (definition.kind !== 'builtIn') return this.#with({ misuse: 'only a built-in type can be restricted' });
    const { name } = Object(facets) as { name?: unknown };
    return new Member({ kind: 'restriction', builtIn: definition.builtIn, name, facets }, usage);
  }

  #with(change: Usage): Member {
    return new Member(this.definition, { ...this.usage, ...change });
  }
}
