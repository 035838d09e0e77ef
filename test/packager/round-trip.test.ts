import { createReadStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Attachment, ConfigurationError, createClient, MimePackager } from 'soapwright';
import { MtomPackager, SoapFault, ValidationError } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { freePort, temporaryFolder } from '../support/peers.js';
import { contractOf, listen } from '../support/soap.js';
import { connect, contract, deliver, echo, echoAll, hashOf, inChunks, noise } from './support.js';

const XOP = /^multipart\/related; type="application\/xop\+xml"/;

test('attachments go as MIME by default, and a message with none is plain', async () => {
  const { client, wire } = connect({ handlers: (input) => input });
  await client.call('Echo', { name: '' }, { attachments: [new Attachment({ content: 'a' })] });
  expect(wire).toEqual([expect.stringMatching(/^multipart\/related; type="text\/xml"/), 'text/xml; charset=utf-8']);
});

describe('MTOM', () => {
  const file = { name: 'é', data: [noise(5), Buffer.alloc(0), noise(400_000)] };

  test('a handler sees the same value as with base64', async () => {
    const seen = [];
    const handlers = (input) => (seen.push(input), input);
    const plain = await connect({ handlers }).client.call('Echo', file, { keepXml: true });
    const packed = await connect({ handlers }, { packager: MtomPackager }).client.call('Echo', file, { keepXml: true });
    const summary = ({ name, data }) => [name, data.map((bytes) => [Buffer.isBuffer(bytes), hashOf(bytes)])];
    for (const value of [...seen, plain.value, packed.value]) expect(summary(value)).toEqual(summary(file));
    const includes = (xml) => xml.split('<xop:Include').length - 1;
    expect([plain.requestXml, plain.xml, packed.requestXml, packed.xml].map(includes)).toEqual([0, 0, 2, 2]);
  });

  test('values below the threshold stay in the XML', async () => {
    const { client } = connect({ handlers: (input) => input }, { packager: new MtomPackager({ threshold: 6 }) });
    const { requestXml } = await client.call('Echo', { name: '', data: [noise(5), noise(6)] }, { keepXml: true });
    expect(requestXml).toContain(`<data>${noise(5).toString('base64')}</data><data><xop:Include`);
  });

  test('more values than a message may have parts still arrive', async () => {
    const { client } = connect({ handlers: (input) => input }, { packager: MtomPackager });
    const many = { name: '', data: Array.from({ length: 1200 }, (_, i) => Buffer.from(String(i))) };
    expect(await client.operations.Echo(many)).toEqual(many);
  });

  test('an Attachment is a value, and from streamThreshold on a value is an Attachment', async () => {
    const packager = new MtomPackager({ streamThreshold: 1000 });
    const { client } = connect({ packager, handlers: (input) => input }, { packager });
    const large = new Attachment({ content: inChunks(noise(400_000), 999), filename: 'a.bin' });
    const { data } = await client.operations.Echo({ name: '', data: [noise(999), large] });
    expect(data).toEqual([noise(999), expect.objectContaining({ filename: 'a.bin', size: 400_000 })]);
    expect(hashOf(await data[1].bytes())).toBe(hashOf(noise(400_000)));
  });

  test('a fault is answered in kind', async () => {
    const detail = { Refused: { name: '', data: [noise(9)] } };
    const handlers = () => Promise.reject(new SoapFault({ message: 'No', detail }));
    const { client, wire } = connect({ handlers }, { packager: MtomPackager });
    await expect(client.operations.Echo({ name: '' })).rejects.toMatchObject({ message: 'No', detail });
    expect(wire[1]).toMatch(XOP);
  });

  test('a server that has chosen it answers a plain request plainly, if there is nothing binary', async () => {
    const { client, wire } = connect({ packager: MtomPackager, handlers: (input) => input });
    await client.operations.Echo({ name: '' });
    await client.operations.Echo({ name: '', data: [noise(1)] });
    expect([wire[1], wire[3]]).toEqual(['text/xml; charset=utf-8', expect.stringMatching(XOP)]);
  });

  test('a server that lists it second never sends it to a plain caller', async () => {
    const packager = [MimePackager, new MtomPackager({ streamThreshold: 1 })];
    const { headers } = await deliver('text/xml', echo('<data>YQ==</data>'), { packager, handlers: (input) => input });
    expect(headers['content-type']).toBe('text/xml; charset=utf-8');
  });

  test('facets hold, and a contentType attribute types the part', async () => {
    const typed = await contractOf(`
      <xs:simpleType name="Short"><xs:restriction base="xs:base64Binary"><xs:maxLength value="3"/></xs:restriction></xs:simpleType>
      <xs:element name="root"><xs:complexType><xs:simpleContent><xs:extension base="t:Short">
        <xs:attribute name="contentType" type="xs:string"/></xs:extension></xs:simpleContent></xs:complexType></xs:element>`);
    const { client } = connect(
      { contract: typed, handlers: (input) => input },
      { contract: typed, packager: MtomPackager },
    );
    const typeOf = async (contentType) =>
      (await client.call('Echo', { contentType, $value: noise(3) })).attachments[0].contentType;
    expect(await typeOf('image/png')).toBe('image/png');
    expect(await typeOf('a/b\r\nX-Evil: 1')).toBe('application/octet-stream');
    await expect(client.call('Echo', { $value: noise(4) })).rejects.toThrow(ValidationError);
    const unchecked = new Attachment({ content: noise(4) });
    await expect(client.call('Echo', { $value: unchecked })).rejects.toMatchObject({ code: 'Client' });
  });

  test.for([{ treshold: 1 }, { threshold: -1 }, { streamThreshold: '1' }])('refuses the options %j', (options) => {
    expect(() => new MtomPackager(options)).toThrow(ConfigurationError);
  });
});

describe('an Attachment', () => {
  const sendBack = async (attachment) =>
    (await connect({ handlers: echoAll }).client.call('Echo', { name: '' }, { attachments: [attachment] })).attachments;

  test.for([
    ['crème "brûlée" (1); 100%.txt', 'crème "brûlée" (1); 100%.txt'],
    ['=?utf-8?B?YQ==?=', '=?utf-8?B?YQ==?='],
    ['a\r\nContent-ID: <evil>\r\n\r\n', 'a__Content-ID: <evil>____'],
    ['/home/me/secret/a.txt', 'a.txt'],
    ['C:a.txt', 'a.txt'],
    ['..\\..', undefined],
  ])('named %j arrives as %j', async ([filename, expected]) => {
    const [back] = await sendBack(new Attachment({ content: 'x', contentId: '<id>', filename, location: 'a/b' }));
    expect(back).toMatchObject({ contentId: 'id', filename: expected, location: 'a/b', size: 1 });
  });

  test.for([
    { contentId: 'a>\r\nX-Evil: 1' },
    { contentType: 'a/b\nX-Evil: 1' },
    { location: 'a\r' },
    { part: '\0' },
    { content: 5 },
    { size: -1 },
    { fileName: 'a' },
  ])('refuses %j', (options) => {
    expect(() => new Attachment({ content: '', ...options })).toThrow(ConfigurationError);
  });

  test('is made from a file', async () => {
    const folder = temporaryFolder();
    writeFileSync(join(folder, 'a.txt'), 'hello');
    const [back] = await sendBack(await Attachment.fromFile(join(folder, 'a.txt'), { contentType: 'text/plain' }));
    expect([back.filename, back.contentType, String(await back.bytes())]).toEqual(['a.txt', 'text/plain', 'hello']);
    await expect(Attachment.fromFile(folder)).rejects.toThrow('it is not a file');
  });

  test('whose stream fails, fails the call and not the process', async () => {
    const { url } = await listen({ contract, handlers: echoAll });
    const content = createReadStream(join(temporaryFolder(), 'missing'));
    const attachments = [new Attachment({ content })];
    await new Promise((resolve) => content.once('close', resolve));
    const calling = createClient({ contract, endpoint: url }).call('Echo', { name: '' }, { attachments });
    await expect(calling).rejects.toThrow('ENOENT');
  });

  test('of a stream survives an endpoint that is down, and is never sent again empty', async () => {
    const { url } = await listen({ contract, handlers: echoAll });
    const client = createClient({ contract, endpoint: [`http://127.0.0.1:${await freePort()}/`, url] });
    const attachments = [new Attachment({ content: inChunks(noise(9), 2) })];
    expect((await client.call('Echo', { name: '' }, { attachments })).attachments[0].size).toBe(9);
    await expect(client.call('Echo', { name: '' }, { attachments })).rejects.toThrow('has been read');
  });
});
