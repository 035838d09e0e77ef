import { intern, isNcName } from '../names.js';
import { unitAt } from './code-units.js';

/** A name as a tag writes it, split at its colon. saxes keeps it as the tag itself, and adds `isSelfClosing`. */
export class WrittenName {
  readonly prefix: string;
  readonly local: string;
  /** Whether Namespaces in XML allows it. saxes has checked its characters. */
  readonly valid: boolean;
  isSelfClosing = false;
  /** The slot of the name that came after it last time. */
  nextSlot = 0;

  constructor(
    readonly name: string,
    keep: (text: string) => string = (text) => text,
    /** The characters of a known name, which are quicker to compare than its string. */
    readonly codes: Uint8Array = NO_CODES,
  ) {
    const colon = name.indexOf(':');
    this.prefix = colon < 0 ? '' : keep(name.slice(0, colon));
    this.local = colon < 0 ? name : keep(name.slice(colon + 1));
    this.valid = colon < 0 || (colon > 0 && isNcName(this.local));
  }
}

const SLOTS = 4096;
const NO_CODES = new Uint8Array();
const LONGEST_KEPT = 128;
export const NO_NAME = new WrittenName('');

// Messages repeat their names, and one that is known needs no copy, no split, and compares by pointer.
const names = new Array<WrittenName>(SLOTS).fill(NO_NAME);
const namespaces = new Map<string, string>();

/** Whether a known name stands at a position of the loaded text. */
export function standsAt(start: number, { codes }: WrittenName): boolean {
  for (let i = 0; i < codes.length; i++) if (unitAt(start + i) !== codes[i]) return false;
  return codes.length > 0;
}

/** A guess at the next name, as messages repeat their order too. */
export const nameAfter = (previous: WrittenName): WrittenName => names[previous.nextSlot]!;

/** The ASCII name between two positions of the loaded text. `hash` is any function of its characters. */
export function knownName(text: string, start: number, end: number, hash: number, previous: WrittenName): WrittenName {
  const slot = (previous.nextSlot = hash & (SLOTS - 1));
  const known = names[slot]!;
  if (known.name.length === end - start && standsAt(start, known)) return known;
  const name = text.slice(start, end);
  return name.length > LONGEST_KEPT
    ? new WrittenName(name)
    : (names[slot] = new WrittenName(
        intern(name),
        intern,
        Uint8Array.from(name, (char) => char.charCodeAt(0)),
      ));
}

export function knownNamespace(text: string): string {
  let known = namespaces.get(text);
  if (known === undefined) {
    if (namespaces.size >= SLOTS / 16) namespaces.clear();
    known = intern(text);
    namespaces.set(known, known);
  }
  return known;
}
