/** What the types of a contract are built from. A file has only those that it uses, and each needs only earlier ones. */
const PIECES = {
  Buffer: `import type { Buffer } from 'node:buffer';`,
  Attachment: `import type { Attachment } from 'soapwright';`,
  XmlElement: `import type { XmlElement } from 'soapwright';`,
  Without: `/** Has none of these keys. */
type Without<Key extends PropertyKey> = { [Absent in Exclude<Key, keyof Object>]?: undefined };`,
  OneOf: `/** A choice: one branch, with no key of another. */
type OneOf<Branch, All = Branch> = Branch extends unknown
  ? Branch & Without<Exclude<All extends unknown ? keyof All : never, keyof Branch>>
  : never;`,
  Labelled: `/** A simple value whose element has an \`xsi:type\`. */
type Labelled<Value> = { $type: string; $value: Value };`,
  Anything: `/** xs:anyType: text, a value with its \`xsi:type\`, or XML. */
type Anything =
  | string
  | { $type: string; [key: string]: unknown }
  | {
      $type?: undefined;
      $any: XmlElement[];
      $text?: string[];
      $order?: ('$any' | '$text')[];
      $anyAttributes?: Record<string, string>;
    };`,
  AnythingWrite: `/** What can be written as xs:anyType. */
type AnythingWrite =
  | string
  | number
  | bigint
  | boolean
  | Date
  | Uint8Array
  | XmlElement
  | { $type: string; [key: string]: unknown }
  | {
      $type?: undefined;
      $any?: XmlElement | string | readonly (XmlElement | string)[];
      $text?: string | readonly string[];
      $order?: readonly ('$any' | '$text')[];
      $anyAttributes?: Readonly<Record<string, string | number | bigint | boolean>>;
    };`,
};

type Piece = keyof typeof PIECES;

const NEEDS: Partial<Record<Piece, Piece>> = { OneOf: 'Without', Anything: 'XmlElement', AnythingWrite: 'XmlElement' };

/** The names that the file itself uses, which no type of a contract may take. */
export const RESERVED_NAMES: readonly string[] = [
  ...Object.keys(PIECES),
  ...'Service Date Uint8Array Map ReadonlyMap Object Record Readonly Exclude PropertyKey'.split(' '),
];

/** The imports and the helper types of one file. */
export class Prelude {
  readonly #used = new Set<string | undefined>();

  use(piece: Piece): string {
    this.#used.add(piece).add(NEEDS[piece]);
    return piece;
  }

  get imports(): string[] {
    return this.#texts().filter((text) => text.startsWith('import'));
  }

  get helpers(): string[] {
    return this.#texts().filter((text) => !text.startsWith('import'));
  }

  #texts(): string[] {
    return Object.entries(PIECES).flatMap(([piece, text]) => (this.#used.has(piece) ? text : []));
  }
}
