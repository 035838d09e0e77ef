import { createClient } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { desk } from '../support/desk.js';
import { answering, failureOf, rawServer } from '../support/raw-server.js';
import { envelope } from '../support/soap.js';

const clientOf = (endpoint, options = {}) => createClient({ contract: desk, endpoint, ...options });

describe('an answer', () => {
  const fault = '<faultcode>s:Server</faultcode><faultstring>The real cause</faultstring>';

  test('to a one-way call may have any text beside its 200 or 202', async () => {
    const notify = async (status) => clientOf((await rawServer(answering('Accepted', status))).url).call('Notify', 'a');
    expect((await notify(202)).status).toBe(202);
    expect((await notify(200)).status).toBe(200);
    await expect(notify(500)).rejects.toThrow('HTTP 500');
  });

  test('that is a fault is not hidden by a bad header', async () => {
    const header = '<Quota xmlns="urn:desk"><left>many</left></Quota>';
    const { url } = await rawServer(answering(envelope(`<s:Fault>${fault}</s:Fault>`, { header }), 500));
    await expect(clientOf(url).call('Wrapped', { text: 'a' })).rejects.toThrow('The real cause');
  });

  test('with an error status and no proper fault shows its body', async () => {
    const { url } = await rawServer(answering(envelope(`<Fault>${fault}</Fault>`), 500));
    const error = await failureOf(clientOf(url, { validation: 'strict' }).call('Bare', 1));
    expect(error).toMatchObject({ status: 500, body: expect.stringContaining('The real cause') });
  });
});
