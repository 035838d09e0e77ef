import { once } from 'node:events';
import { readdirSync, readlinkSync } from 'node:fs';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { Attachment, createClient, LimitError, SoapFault, TransportError } from 'soapwright';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { temporaryFolder } from '../support/peers.js';
import { listen } from '../support/soap.js';
import { answered, connect, contract, deliver, echoAll, hashOf, inChunks, noise, packed } from './support.js';

/** What every packager must do. `type` matches the Content-Type of what it packs. */
export function packagerSuite(packager, type) {
  describe('there and back', () => roundTrips(packager, type));
  describe('refusals', () => refusals(packager));
  describe.runIf(process.platform === 'linux')('temporary files go', () => temporaryFiles(packager));
}

const withFile = (content) => ({ attachments: [new Attachment({ contentId: 'file@x', content })] });

function roundTrips(packager, type) {
  test.for(['1.1', '1.2'])('a server with no set-up answers SOAP %s in kind', async (version) => {
    const photo = new Attachment({ content: noise(101), contentType: 'image/png', contentId: 'a b/é%41@x' });
    const handlers = (input, context) => ({ ...echoAll(input, context), name: context.action });
    const { client, wire } = connect({ handlers }, { packager, version });
    const reply = await client.call('Echo', { name: '', ref: photo.href }, { attachments: [photo, photo] });
    expect(wire).toEqual([expect.stringMatching(type), expect.stringMatching(type)]);
    expect(reply.value.name).toBe('urn:files#Echo');
    expect(reply.attachments).toEqual([photo]);
    expect(await Attachment.find(reply.attachments, reply.value.ref).bytes()).toEqual(noise(101));
  });

  test('large and empty streams go there and back over HTTP', async () => {
    const { url } = await listen({ contract, handlers: echoAll });
    const contents = [noise(3_000_001), Buffer.alloc(0), noise(300_002, 1)];
    const attachments = contents.map((content) => new Attachment({ content: inChunks(content, 50_001) }));
    const reply = await createClient({ contract, endpoint: url, packager }).call('Echo', { name: '' }, { attachments });
    const returned = await Promise.all(reply.attachments.map((attachment) => attachment.bytes()));
    await reply.dispose();
    expect(returned.map(hashOf)).toEqual(contents.map(hashOf));
  });

  test('a stream that is not of its size fails the call', async () => {
    const { client } = connect({ handlers: echoAll }, { packager });
    for (const size of [9, 11]) {
      const attachments = [new Attachment({ contentId: 'a', size, content: inChunks(noise(10), 4) })];
      await expect(client.call('Echo', { name: '' }, { attachments })).rejects.toThrow(`"a" has the size ${size}`);
    }
  });

  test('two attachments cannot share an id', async () => {
    const attachments = ['1', '2'].map((content) => new Attachment({ contentId: 'a', content }));
    const calling = connect({}, { packager }).client.call('Echo', { name: '' }, { attachments });
    await expect(calling).rejects.toThrow('Two attachments have the content id "a"');
  });

  test('a message that it packed can be its own attachment, and may arrive byte by byte', async () => {
    const inner = await packed(packager, withFile('inner'));
    const outer = await packed(packager, withFile(inner.body));
    expect((await deliver(outer.type, inChunks(outer.body, 1))).parts).toMatchObject([{ bytes: inner.body }]);
  });

  test('a source that fails midway gives an error, and never a shorter file', async () => {
    async function* content() {
      yield noise(500_000);
      throw new Error('The disk is gone');
    }
    const [seen, errors] = [[], []];
    const { url } = await listen({
      contract,
      onError: (error) => errors.push(error.message),
      handlers(input, { responseAttachments }) {
        seen.push(input.name);
        responseAttachments.push(new Attachment({ content }));
        return input;
      },
    });
    const client = createClient({ contract, endpoint: url, packager });
    await expect(client.call('Echo', { name: 'up' }, withFile(content))).rejects.toThrow('The disk is gone');
    await expect(client.call('Echo', { name: 'down' }, withFile(''))).rejects.toThrow(TransportError);
    await vi.waitFor(() => expect([seen, errors]).toEqual([['down'], ['The disk is gone']]));
  });
}

function refusals(packager) {
  test('a cut message names the part, on either side', async () => {
    const { type, body } = await packed(packager, withFile(noise(999)));
    const [cut, message] = [body.subarray(0, -500), expect.stringContaining('cut short in part 2 ("file@x")')];
    expect((await deliver(type, cut)).fault).toEqual({ code: 'Client', message });
    await expect(answered(type, cut).call('Echo', { name: '' })).rejects.toMatchObject({
      name: 'TransportError',
      message,
    });
  });

  test('a missing part is a Client fault that names it', async () => {
    const handlers = ({ ref }, { attachments }) => Attachment.find(attachments, ref);
    const calling = connect({ handlers }, { packager }).client.call(
      'Echo',
      { name: '', ref: 'cid:gone' },
      withFile(''),
    );
    await expect(calling).rejects.toMatchObject({ code: 'Client', message: 'The message has no part "cid:gone"' });
  });

  test.for([
    ['parts', 2],
    ['attachmentBytes', 9],
  ])('limits.%s lets %i pass and no more, on either side', async ([name, most]) => {
    const call = (server, client) =>
      connect({ handlers: echoAll, limits: { [name]: server } }, { packager, limits: { [name]: client } }).client.call(
        'Echo',
        { name: '' },
        withFile(noise(9)),
      );
    expect((await call(most, most)).attachments).toHaveLength(1);
    await expect(call(most - 1, most)).rejects.toMatchObject({
      code: 'Client',
      message: expect.stringContaining(name),
    });
    await expect(call(most, most - 1)).rejects.toEqual(new LimitError(name, most - 1));
  });
}

function temporaryFiles(packager) {
  const folder = temporaryFolder();
  const LARGE = noise(1_500_000);
  const target = (descriptor) => {
    try {
      return readlinkSync(`/proc/self/fd/${descriptor}`);
    } catch {
      return '';
    }
  };
  // They have no names, so only the process's open files show them.
  const open = () => readdirSync('/proc/self/fd').filter((descriptor) => target(descriptor).startsWith(folder)).length;
  const untilOpen = (count) => vi.waitFor(() => expect(open()).toBe(count), 20_000);

  beforeEach(() => void vi.stubEnv('TMPDIR', folder));
  afterEach(async () => {
    vi.unstubAllEnvs();
    await untilOpen(0);
    expect(readdirSync(folder)).toEqual([]);
  });

  async function startUpload(options, content = LARGE) {
    const { url } = await listen({ contract, handlers: echoAll, ...options });
    const { type, body } = await packed(packager, withFile(content));
    const upload = request(url, { method: 'POST', headers: { 'content-type': type } }).on('error', () => undefined);
    upload.write(body.subarray(0, -999));
    await untilOpen(1);
    return { upload, finish: () => upload.end(body.subarray(-999)) };
  }

  test('when the response has been sent, and when its reply is disposed of', async () => {
    const { url } = await listen({ contract, handlers: echoAll });
    const reply = await createClient({ contract, endpoint: url, packager }).call('Echo', { name: '' }, withFile(LARGE));
    await untilOpen(1);
    await reply.dispose();
    expect(open()).toBe(0);
    await expect(reply.attachments[0].bytes()).rejects.toThrow('before reply.dispose()');
  });

  test.for([
    ['throws a fault', {}, () => Promise.reject(new SoapFault({ message: 'No' }))],
    ['returns an invalid value', {}, () => ({ name: [] })],
    ['hangs', { handlerTime: 500 }, () => new Promise(() => undefined)],
  ])('when the handler %s', async ([, limits, handlers]) => {
    const { upload, finish } = await startUpload({ handlers, limits, onError: () => undefined });
    expect((await once(finish(), 'response'))[0].statusCode).toBe(500);
    upload.destroy();
  });

  test('when an upload is aborted', async () => void (await startUpload()).upload.destroy());

  test('when an upload ends too soon', async () => {
    const { upload } = await startUpload();
    expect((await once(upload.end(), 'response'))[0].resume().statusCode).toBe(500);
  });

  test('when an upload passes a limit', async () => {
    const { finish } = await startUpload({ limits: { attachmentBytes: LARGE.length - 1 } });
    expect((await once(finish(), 'response'))[0].resume().statusCode).toBe(413);
  });

  test('when the caller leaves during the response', async () => {
    const onError = vi.fn();
    const { upload, finish } = await startUpload({ onError }, Buffer.alloc(30e6));
    await once(finish(), 'response');
    expect(open()).toBe(1);
    upload.destroy();
    await untilOpen(0);
    expect(onError).not.toHaveBeenCalled();
  });

  test.for(['is aborted', 'is cut', 'is invalid'])("when a client's download %s", async (how) => {
    const { type, body } = await packed(packager, withFile(LARGE));
    const [content, controller] = [new Readable({ read() {} }), new AbortController()];
    // As a transport must, the stream ends with the call.
    controller.signal.onabort = () => content.destroy(new Error('Aborted'));
    const calling = answered(type, content, 200, { validation: 'strict' }).call(
      'Echo',
      { name: '' },
      { signal: controller.signal },
    );
    content.push(body.subarray(0, -999));
    await untilOpen(1);
    if (how === 'is aborted') controller.abort();
    // The whole message is a request, which is no valid response.
    else for (const chunk of how === 'is cut' ? [null] : [body.subarray(-999), null]) content.push(chunk);
    await expect(calling).rejects.toThrow(
      { 'is aborted': 'abort', 'is cut': 'cut short', 'is invalid': 'EchoResponse' }[how],
    );
  });
}
