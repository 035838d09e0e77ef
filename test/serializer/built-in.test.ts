import { SoapData, SoapSerializer } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { pair } from '../support/contractless.js';
import { SOAP_FORMATS } from '../support/formats.js';
import { serializerSuite } from './suite.js';

describe.each(SOAP_FORMATS)('$name', (format) => {
  describe.each([{}, { readable: true }, { charset: 'iso-8859-1' }, { charset: 'utf-16' }])('with %j', (options) =>
    serializerSuite(new SoapSerializer(options), format),
  );
});

test('what a charset lacks is a reference in text and in an attribute, and an error in a name', async () => {
  const { client } = pair(
    { handlers: { echo: ({ a }) => a } },
    { serializer: new SoapSerializer({ charset: 'latin1' }) },
  );
  const send = (options) => client.call('echo', [new SoapData({ name: 'a', value: '', ...options })]);
  expect((await send({ value: 'price €="5"' })).value).toBe('price €="5"');
  expect((await send({ attributes: { é: "'€" } })).requestXml).toContain(`é="'&#8364;"`);
  for (const options of [{ name: 'ы' }, { attributes: { a: "'", ы: "'" } }]) {
    await expect(send(options)).rejects.toThrow('cannot be written in latin1');
  }
});
