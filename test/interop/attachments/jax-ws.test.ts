import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Attachment, createClient, MtomPackager, SoapFault } from 'soapwright';
import { beforeAll, expect, test, vi } from 'vitest';
import { contract, FILES_WSDL, hashOf, inChunks, noise } from '../../packager/support.js';
import { compileJava, JAX_WS } from '../../support/java.js';
import { freePort, temporaryFolder, withPeers } from '../../support/peers.js';
import { listen } from '../../support/soap.js';

const FILE = noise(2_000_001);
/** wsimport does not know this type by heart. */
const SWA_REF = `<xs:schema targetNamespace="http://ws-i.org/profiles/basic/1.1/xsd">
  <xs:simpleType name="swaRef"><xs:restriction base="xs:anyURI"/></xs:simpleType></xs:schema>`;

withPeers(...JAX_WS.packages)('attachments with JAX-WS', () => {
  const cwd = temporaryFolder();
  let java, url;

  beforeAll(async () => {
    const wsdl = join(cwd, 'files.wsdl');
    writeFileSync(wsdl, readFileSync(FILES_WSDL, 'utf8').replace('<types>', `<types>${SWA_REF}`));
    const sources = ['FilesServer.java', 'FilesClient.java'].map((name) =>
      fileURLToPath(new URL(name, import.meta.url)),
    );
    java = await compileJava(JAX_WS, { sources, wsdls: { files: wsdl } });
    const port = await freePort();
    url = `http://127.0.0.1:${port}/`;
    const { output } = await java.start('FilesServer', [url, wsdl], { port });
    await vi.waitFor(() => expect(output()).toContain('ready'), 60_000);
  });

  test.for(['1.1', '1.2'])('our client speaks MTOM in SOAP %s, faults included', async (version) => {
    const client = createClient({ contract, version, endpoint: url + version, packager: MtomPackager });
    const stream = new Attachment({ content: inChunks(FILE, 9999) });
    const reply = await client.call('Echo', { name: 'crème', data: [noise(9), stream] }, { keepXml: true });
    expect(reply.xml).toContain('Include');
    expect([reply.value.name, ...reply.value.data.map(hashOf)]).toEqual(['crème', hashOf(noise(9)), hashOf(FILE)]);
    const refused = client.call('Echo', { name: 'refuse', data: [noise(9)] });
    await expect(refused).rejects.toMatchObject({ message: 'No', detail: { Refused: { data: [noise(9)] } } });
  });

  test('our client sends and gets a swaRef', async () => {
    const sent = new Attachment({ content: FILE });
    const client = createClient({ contract, endpoint: `${url}1.1` });
    const reply = await client.call('Echo', { name: '', ref: sent.href }, { attachments: [sent] });
    expect(hashOf(await Attachment.find(reply.attachments, reply.value.ref).bytes())).toBe(hashOf(FILE));
    await reply.dispose();
  });

  test('our client follows the MIME binding', async () => {
    const attachments = [new Attachment({ part: 'photo', content: FILE })];
    const reply = await createClient({ contract, endpoint: `${url}photos` }).call('Shrink', 'Sea', { attachments });
    expect(reply.value).toBe('Sea');
    expect(await Attachment.find(reply.attachments, 'thumbnail').bytes()).toEqual(FILE.subarray(0, 100));
  });

  test('its client sends MTOM, a swaRef and a bound part to our server', async () => {
    const formats = [];
    const handlers = {
      Echo(input, { attachments, responseAttachments, request }) {
        formats.push(/ ?;\s*type="([^"]*)/.exec(request.header('content-type'))[1]);
        if (input.name === 'refuse') throw new SoapFault({ message: 'No', detail: { Refused: input } });
        if (input.ref) responseAttachments.push(Attachment.find(attachments, input.ref));
        return input;
      },
      async Shrink(caption, { attachments, responseAttachments }) {
        const content = (await Attachment.find(attachments, 'photo').bytes()).subarray(0, 100);
        responseAttachments.push(new Attachment({ part: 'thumbnail', content }));
        return caption;
      },
    };
    writeFileSync(join(cwd, 'file.bin'), FILE);
    const output = await java.run('FilesClient', [(await listen({ contract, handlers })).url, join(cwd, 'file.bin')]);
    const mtom = [`mtom crème ${hashOf(FILE)} 0`, `fault ${hashOf(FILE)}`];
    const others = [`swaRef ${hashOf(FILE)}`, `binding ${hashOf(FILE.subarray(0, 100))}`];
    expect(output.trim().split('\n')).toEqual([...mtom, ...mtom, ...others]);
    expect(formats).toEqual([...Array(4).fill('application/xop+xml'), 'text/xml']);
  });
});
