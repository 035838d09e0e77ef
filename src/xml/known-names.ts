import { intern, isNcName } from './names.js';

/** A name as a tag writes it, split at its colon. saxes keeps it as the tag itself, and adds `isSelfClosing`. */
export class WrittenName {
  readonly prefix: string;
  readonly local: string;
  /** Whether Namespaces in XML allows it. saxes has checked its characters. */
  readonly valid: boolean;
  isSelfClosing = false;

  constructor(
    readonly name: string,
    keep: (text: string) => string = (text) => text,
  ) {
    const colon = name.indexOf(':');
    this.prefix = colon < 0 ? '' : keep(name.slice(0, colon));
    this.local = colon < 0 ? name : keep(name.slice(colon + 1));
    this.valid = colon < 0 || (colon > 0 && isNcName(this.local));
  }
}

const SLOTS = 4096;
const LONGEST_KEPT = 128;
const NONE = new WrittenName('');

// Messages repeat their names, and one that is known needs no copy, no split, and compares by pointer.
const names = new Array<WrittenName>(SLOTS).fill(NONE);
const namespaces = new Map<string, string>();

export function standsAt(text: string, start: number, name: string): boolean {
  for (let i = 0; i < name.length; i++) if (text.charCodeAt(start + i) !== name.charCodeAt(i)) return false;
  return true;
}

/** The name between two positions of a text. `hash` is any function of its characters. */
export function knownName(text: string, start: number, end: number, hash: number): WrittenName {
  const slot = hash & (SLOTS - 1);
  const known = names[slot]!;
  if (known.name.length === end - start && standsAt(text, start, known.name)) return known;
  const name = text.slice(start, end);
  return name.length > LONGEST_KEPT ? new WrittenName(name) : (names[slot] = new WrittenName(intern(name), intern));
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
