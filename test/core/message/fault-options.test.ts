import { createClient, createServer, SoapFault } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { BODIES, desk, deskHandlers } from '../../support/desk.js';
import { answering, rawServer } from '../../support/raw-server.js';
import { envelope, faultOf, post } from '../../support/soap.js';

const BARE = envelope(BODIES.Bare);
const serverOf = (options) => createServer({ contract: desk, handlers: deskHandlers, onError() {}, ...options });

describe('a fault', () => {
  test.for([{ faultstring: 'No' }, { message: 'No', status: 99 }, { message: 'No', status: 204 }])(
    'cannot be made of %o',
    (options) => expect(() => new SoapFault(options)).toThrow(TypeError),
  );

  test('takes one subcode as a whole', () => {
    expect(new SoapFault({ message: 'No', subcodes: 'Busy' }).subcodes).toEqual(['Busy']);
  });

  test.for([
    [200, 'Client', 'Client'],
    [401, 'Client', 'Client'],
    [500, 'MustUnderstand', 'Server'],
  ])("from another service leaves that one's status and headers behind: %o", async ([status, code, passed]) => {
    const fault = `<s:Fault><faultcode>s:${code}</faultcode><faultstring>No</faultstring></s:Fault>`;
    const { url } = await rawServer(answering(envelope(fault, { header: '<k xmlns="urn:x">s3cret</k>' }), status));
    const { Bare } = createClient({ contract: desk, endpoint: url }).operations;
    const answer = await post(serverOf({ handlers: { Bare: (count) => Bare(count) } }), BARE);
    expect([answer.status, faultOf(answer.text)]).toEqual([500, { code: passed, message: 'No' }]);
    expect(answer.text).not.toContain('s3cret');
  });
});
