import { createRequire } from 'node:module';

/** The members of saxes 6.0.0 that are used here. Some are private in its own types, so its version is pinned. */
interface Saxes {
  line: number;
  column: number;
  readonly position: number;
  ENTITIES: Record<string, string>;
  tag: { name: string };
  openTagHandler: unknown;
  closeTagHandler: unknown;
  textHandler: unknown;
  cdataHandler: unknown;
  doctypeHandler: unknown;
  pushAttrib: unknown;
  processAttribs: unknown;
  write(chunk: string): void;
  close(): void;
}

// Importing a CommonJS package makes Node scan it for names first, which slows start-up.
const { SaxesParser } = createRequire(import.meta.url)('saxes') as { SaxesParser: new (options: object) => Saxes };

/** What saxes finds, before any prefix is resolved. */
export interface ScanListener {
  attribute(name: string, value: string): void;
  open(name: string): void;
  text(text: string): void;
  close(): void;
  doctype(text: string): void;
  fail(reason: string): never;
}

const OPTIONS = { xmlns: false, defaultXMLVersion: '1.0', forceXMLVersion: true };

function ignore(): void {}

/** saxes, with its handlers set in the constructor: `on()` would turn the object into a slow dictionary. */
export class Scanner extends SaxesParser {
  constructor(private readonly listener: ScanListener) {
    super(OPTIONS);
    this.openTagHandler = (tag: { name: string }) => listener.open(tag.name);
    this.closeTagHandler = () => listener.close();
    this.textHandler = this.cdataHandler = (text: string) => listener.text(text);
    this.doctypeHandler = (text: string) => listener.doctype(text);
    // The listener collects attributes and refuses doubles, so saxes need not build its table of them.
    this.pushAttrib = (name: string, value: string) => listener.attribute(name, value);
    this.processAttribs = ignore;
  }

  fail(reason: string): never {
    this.listener.fail(reason.replace(/\.$/, ''));
  }
}
