import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Attachment, createClient, DimePackager, loadWsdl, MimePackager } from 'soapwright';
import { beforeAll, describe, expect, test } from 'vitest';
import { hashOf, inChunks, noise } from '../../packager/support.js';
import { AXIS, compileJava } from '../../support/java.js';
import { freePort, temporaryFolder, withPeers } from '../../support/peers.js';
import { listen } from '../../support/soap.js';

const sources = ['AxisFiles.java', 'AxisEcho.java'].map((name) => fileURLToPath(new URL(name, import.meta.url)));
const FILE = noise(700_001);

withPeers(...AXIS.packages)('attachments with Axis', () => {
  const cwd = temporaryFolder();
  // Axis leaves its own temporary files behind.
  const env = { ...process.env, JAVA_TOOL_OPTIONS: `-Djava.io.tmpdir=${cwd}` };
  let java, endpoint;

  beforeAll(async () => {
    java = await compileJava(AXIS, { sources });
    const port = await freePort();
    await java.start('AxisFiles', ['serve', port], { port, cwd, env });
    endpoint = `http://127.0.0.1:${port}/axis/services/Files`;
    writeFileSync(join(cwd, 'file.bin'), FILE);
  });

  describe.for([
    { format: 'DIME', packager: DimePackager, type: 'application/dime' },
    { format: 'MIME', packager: MimePackager, type: 'multipart/related' },
  ])('$format', ({ format, packager, type }) => {
    test('its server sends back what our client sent', async () => {
      const client = createClient({ endpoint, namespace: 'urn:Files', packager });
      const reply = await client.call('echo', { file: new Attachment({ content: FILE }) });
      expect(reply.httpHeader('content-type')).toContain(type);
      expect(hashOf(reply.value)).toBe(hashOf(FILE));
    });

    test('also by its WSDL', async () => {
      const client = createClient({ contract: await loadWsdl(`${endpoint}?wsdl`), endpoint, packager });
      const { echoReturn } = await client.operations.echo({ in0: new Attachment({ content: FILE }) });
      expect(hashOf(echoReturn)).toBe(hashOf(FILE));
    });

    test('our server sends back what its client sent, as a stream', async () => {
      const { url } = await listen({
        handlers: { echo: ({ file }) => new Attachment({ content: inChunks(file, 99_999) }) },
      });
      const output = await java.run('AxisFiles', ['call', url, 'file.bin', format], { cwd, env });
      expect(output.trim()).toBe(`${format} ${hashOf(FILE)}`);
    });
  });
});
