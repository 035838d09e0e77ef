/** XML that is sent byte for byte. `rawXml` makes one. */
export class RawXml {
  readonly #xml: string;

  constructor(xml: string) {
    this.#xml = xml;
  }

  get xml(): string {
    return this.#xml;
  }

  toString(): string {
    return this.xml;
  }
}

/** Text that is sent as a CDATA section. `cdata` makes one. */
export class CData {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  get text(): string {
    return this.#text;
  }

  toString(): string {
    return this.text;
  }
}

/** Marks text as XML that is to be sent as it is. */
export const rawXml = (xml: string): RawXml => new RawXml(xml);

/** Marks text that is to be sent as a CDATA section. */
export const cdata = (text: string): CData => new CData(text);
