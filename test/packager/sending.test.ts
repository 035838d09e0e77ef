import { ConfigurationError, DimePackager, MimePackager, MtomPackager } from 'soapwright';
import { expect, test } from 'vitest';
import { pair } from '../support/contractless.js';

test.for([MimePackager, MtomPackager, DimePackager])('%o sends nothing that is no Attachment', async (packager) => {
  const get = (_, { responseAttachments }) => void responseAttachments.push(Buffer.from('a'));
  const { client, errors } = pair({ handlers: { get }, packager }, { packager });
  const sending = client.call('get', [], { attachments: [{ content: 'a' }] });
  await expect(sending).rejects.toThrow(ConfigurationError);
  await expect(sending).rejects.toThrow('must be made by new Attachment');
  await expect(client.call('get')).rejects.toMatchObject({ code: 'Server' });
  expect(String(errors)).toContain('must be made by new Attachment');
});
