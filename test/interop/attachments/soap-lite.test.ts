import { fileURLToPath } from 'node:url';
import { Attachment, createClient } from 'soapwright';
import { expect, test } from 'vitest';
import { bytes, noise } from '../../packager/support.js';
import { freePort, run, startPeer, withPeers } from '../../support/peers.js';
import { listen } from '../../support/soap.js';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
/** MIME::Parser drops the line ends at the end of a part, so neither end has one. */
const FILE = bytes('a\r\n--\r\n', noise(3000), 'z');
const reversed = (content) => Buffer.from(content).reverse();

withPeers('libsoap-lite-perl', 'libmime-tools-perl')('attachments with SOAP::Lite and MIME::Entity', () => {
  test.for([
    ['base64', FILE],
    ['quoted-printable', bytes('crème = '.repeat(30))],
    // SOAP::Lite encodes the whole message as UTF-8, which damages any other binary part.
    ['binary', FILE.map((byte) => byte & 0x7f)],
  ])('its client sends a part in %s, and takes ours', async ([encoding, input]) => {
    const handlers = {
      reverse({ file }, { attachments: [{ filename }] }) {
        return new Attachment({ content: reversed(file), filename });
      },
    };
    const { url } = await listen({ handlers });
    const hex = reversed(input).toString('hex');
    expect(await run('perl', [here('client.pl'), url, encoding], { input })).toBe(`${hex}\nsea view.png ${hex}\n`);
  });

  test('its server takes our parts', async () => {
    const port = await freePort();
    await startPeer('perl', [here('server.pl'), port], { port });
    const client = createClient({ endpoint: `http://127.0.0.1:${port}/`, namespace: 'urn:Files' });
    const attachments = [FILE, noise(5)].map((content, i) => new Attachment({ content, filename: `${i}.png` }));
    const { value } = await client.call('list', [], { attachments });
    expect(value).toEqual([`0.png ${FILE.toString('hex')}`, `1.png ${noise(5).toString('hex')}`]);
    expect(await client.operations.measure(new Attachment({ content: FILE }))).toBe(FILE.length);
  });
});
