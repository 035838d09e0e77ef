import { Attachment, SoapFault, ValidationError } from 'soapwright';
import { expect, test } from 'vitest';
import { envelope } from '../support/soap.js';
import { answered, connect, deliver, multipart, root, SWA } from './support.js';

const CAPTION = envelope('<Caption xmlns="urn:files">Sea</Caption>');
const photo = new Attachment({ part: 'photo', content: 'large', contentType: 'image/png' });

test('the parts of a MIME binding go and come by name', async () => {
  const { client } = connect({
    async handlers(caption, { attachments, responseAttachments }) {
      const content = (await Attachment.find(attachments, 'photo').bytes()).subarray(0, 2);
      responseAttachments.push(new Attachment({ content: 'other' }), new Attachment({ part: 'thumbnail', content }));
      return caption;
    },
  });
  const reply = await client.call('Shrink', 'Sea', { attachments: [new Attachment({ content: 'other' }), photo] });
  expect(reply.value).toBe('Sea');
  expect(reply.attachments.map(({ part }) => part)).toEqual([undefined, 'thumbnail']);
  expect(String(await Attachment.find(reply.attachments, 'thumbnail').bytes())).toBe('la');
  expect(photo.contentId).toMatch(/^photo=[\w-]+@\w+$/);
});

test.for([
  { ids: ['x@y', 'photo=1@y'], parts: [undefined, 'photo'] },
  { ids: ['x@y', 'photo'], parts: [undefined, 'photo'] },
  { ids: ['ph%6Fto=1@y'], parts: ['photo'] },
  { ids: ['x@y'], parts: ['photo'] },
])('the content ids $ids are the parts $parts', async ({ ids, parts }) => {
  const handlers = (_, { attachments }) => {
    throw new SoapFault({ message: attachments.map(({ part }) => part).join() });
  };
  const body = multipart([root(CAPTION), ...ids.map((id) => ['', `Content-ID: <${id}>`])]);
  expect((await deliver(SWA, body, { handlers })).fault.message).toBe(parts.join());
});

test.for([
  ['text/xml', CAPTION],
  [SWA, multipart([root(CAPTION), ['', 'Content-ID: <a>'], ['', 'Content-ID: <b>']])],
])('a request in %s that lacks a part is a Client fault that names it', async ([type, body]) => {
  const { fault } = await deliver(type, body);
  expect(fault).toEqual({ code: 'Client', message: 'ShrinkRequest: expected an attachment for the part "photo"' });
});

test('neither side sends a message that lacks a part', async () => {
  const errors = [];
  const { client, wire } = connect({ handlers: (caption) => caption, onError: (error) => errors.push(error.message) });
  await expect(client.call('Shrink', 'Sea')).rejects.toThrow('the part "photo"');
  expect(wire).toEqual([]);
  await expect(client.call('Shrink', 'Sea', { attachments: [photo] })).rejects.toMatchObject({ code: 'Server' });
  expect(errors).toEqual([expect.stringContaining('the part "thumbnail"')]);
});

test('only a strict client refuses a response that lacks a part', async () => {
  const call = (validation) =>
    answered('text/xml', CAPTION, 200, { validation }).call('Shrink', 'Sea', { attachments: [photo] });
  expect((await call('lax')).value).toBe('Sea');
  await expect(call('strict')).rejects.toThrow(ValidationError);
});
