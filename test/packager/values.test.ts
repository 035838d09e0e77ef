import { Attachment, DimePackager, MimePackager, MtomPackager, SoapFault, SoapSerializer } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { pair } from '../support/contractless.js';
import { connect, hashOf, inChunks, noise } from './support.js';

const streamOf = (content) => new Attachment({ content: inChunks(content, 1000) });

describe('an Attachment that stands for base64Binary is base64 where there is no MTOM', () => {
  test.for([
    ['with no packager', {}],
    ['in DIME', { packager: DimePackager, attachments: [new Attachment({ content: 'x' })] }],
    ['in UTF-16', { serializer: new SoapSerializer({ charset: 'utf-16' }) }],
    ['for middleware that asks for it', { packager: MtomPackager, middleware: [{ inlineBinary: true, send: String }] }],
  ])('%s', async ([, options]) => {
    const { client } = connect({ handlers: ({ name, data }) => ({ name, data: data.map(streamOf) }) }, options);
    const [twice, name] = [streamOf(noise(5)), 'é $& <xop:Include href="cid:a"/>'];
    const reply = await client.call('Echo', { name, data: [twice, noise(3), twice] }, { keepXml: true });
    expect(reply.value).toEqual({ name, data: [noise(5), noise(3), noise(5)] });
    expect(reply.requestXml).toContain(`<data>${noise(5).toString('base64')}</data>`);
  });

  test('late in a large message', async () => {
    const { client, wire } = connect({ handlers: ({ data }) => ({ name: '', data: [...data, streamOf(noise(7))] }) });
    const { data } = await client.operations.Echo({ name: '', data: [noise(3e5), noise(3e5)] });
    expect(data.map(hashOf)).toEqual([noise(3e5), noise(3e5), noise(7)].map(hashOf));
    expect(wire[1]).toBe('text/xml; charset=utf-8');
  });

  test('and one that cannot be read is a Server fault', async () => {
    const content = () => {
      throw new Error('Unreadable');
    };
    const errors = [];
    const handlers = () => ({ name: '', data: [new Attachment({ content })] });
    const { client } = connect({ handlers, onError: (error) => errors.push(error.message) });
    await expect(client.operations.Echo({ name: '' })).rejects.toMatchObject({ code: 'Server' });
    expect(errors).toEqual(['Unreadable']);
  });
});

describe('with no contract', () => {
  test.for([
    { packager: undefined, type: 'multipart/related' },
    { packager: MimePackager, type: 'multipart/related' },
    { packager: MtomPackager, type: 'application/xop+xml' },
    { packager: DimePackager, type: 'application/dime' },
  ])('an Attachment among the values is sent as $type, and read as its bytes', async ({ packager, type }) => {
    const { client } = pair({ handlers: { reverse: ({ file }) => streamOf(file.reverse()) } }, { packager });
    const reply = await client.call('reverse', { file: streamOf(noise(9)) });
    expect(reply.requestXml).toMatch(/<file href="cid:/);
    expect(reply.httpHeader('content-type')).toContain(type);
    expect(reply.value).toEqual(noise(9).reverse());
  });

  test("so is one in a fault's detail", async () => {
    const fail = () => Promise.reject(new SoapFault({ message: 'No', detail: { log: streamOf(noise(9)) } }));
    await expect(pair({ handlers: { fail } }).client.call('fail')).rejects.toMatchObject({ detail: { log: noise(9) } });
  });
});
