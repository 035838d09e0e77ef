import { isDeepStrictEqual } from 'node:util';
import { createClient, createServer, SoapFault } from 'soapwright';
import { expect } from 'vitest';
import { contractOf, envelope, faultOf, post } from '../support/soap.js';

/** The element `root`, with these particles in a sequence and these attributes. */
export const root = (particles, attributes = '') => rootOf(`<xs:sequence>${particles}</xs:sequence>${attributes}`);

export const rootOf = (content, marks = '') =>
  `<xs:element name="root"><xs:complexType ${marks}>${content}</xs:complexType></xs:element>`;

export const element = (name, type = 'xs:int', marks = '') => `<xs:element name="${name}" type="${type}" ${marks}/>`;

export const OPTIONAL = 'minOccurs="0"';
export const MANY = 'minOccurs="0" maxOccurs="unbounded"';

/** A message whose body is `root` with this content. Content that starts with `@` has attributes up to its `>`. */
export const message = (content) =>
  envelope(
    `<root xmlns="urn:t" xmlns:t="urn:t" xmlns:o="urn:o"${content.startsWith('@') ? ` ${content.slice(1)}` : `>${content}`}</root>`,
  );

/** Reads and writes the element `root` of a contract as users do: through a server, and through a client. */
export function codecFor(contract, settings = {}) {
  let received;
  const stop = new SoapFault({ code: 'Server', message: 'read' });
  const handlers = (value) => {
    received = value;
    throw stop;
  };
  const server = createServer({ contract, handlers, ...settings });
  const transport = { send: async ({ content }) => Promise.reject(new Written(String(Buffer.from(content)))) };
  const client = createClient({ contract, transport, ...settings });
  return {
    /** The value of an envelope. It rejects with the message of the Client fault. */
    async read(xml) {
      const fault = faultOf((await post(server, xml)).text);
      if (fault.message === stop.message) return received;
      throw Object.assign(new Error(fault.message), { code: fault.code });
    },
    /** The envelope of a value. */
    write: (value) =>
      client.call('Echo', value).catch((error) => {
        const written = error instanceof Written ? error : error.cause;
        if (written instanceof Written) return written.xml;
        throw error;
      }),
  };
}

class Written extends Error {
  constructor(readonly xml: string) {
    super('written');
  }
}

export const codecOf = async (schema, settings?) => codecFor(await contractOf(schema), settings);

/** What is inside `root` in a written envelope, without the prefix of `urn:t`. */
export const contentOf = (xml) => /<(\w+:)root[^>]*>([^]*)<\/\1root>/.exec(xml)[2].replaceAll(/(<\/?)ns1:/g, '$1');

/** `toStrictEqual` takes a key named `constructor` for the object's class, so Node's comparison decides. */
export function expectSame(actual, expected, label?) {
  if (isDeepStrictEqual(actual, expected)) return;
  expect(actual, label).toStrictEqual(expected);
  expect.unreachable(label);
}
