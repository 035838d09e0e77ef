import PostalMime from 'postal-mime';
import { createClient, TransportError } from 'soapwright';
import { SmtpClientTransport } from 'soapwright/mail';
import { expect, test } from 'vitest';
import { freePort } from '../../support/peers.js';
import { echoed, echoing } from '../suite.js';
import { smtpServer } from './servers.js';

const TO = 'mailto:orders@example.org';
const from = 'shop@example.org';
const call = (options, text = 'è') =>
  createClient({ contract: echoing.contract, endpoint: TO, ...options }).call('Echo', { text });
const via = (own, options?) => call({ schemes: { mailto: new SmtpClientTransport({ from, ...own }) }, ...options });

test('a mailto: endpoint needs no set-up but its query', async () => {
  const { server, commands, mails } = await smtpServer();
  const text = `Crème\n.\n${'x'.repeat(2000)}`;
  const endpoint = `mailto:orders+eu@example.org?smtp=${server.slice(7)};From=${from}&subject=Cr%C3%A8me+1&Reply-To=desk@example.org`;
  expect(await call({ endpoint }, text)).toMatchObject({ status: 202, value: undefined });
  expect(commands).toEqual(expect.arrayContaining([`MAIL FROM:<${from}>`, 'RCPT TO:<orders+eu@example.org>']));
  expect(mails[0]).toMatch(/^SOAPAction: "urn:t#Echo"$/im);
  expect(mails[0]).toContain('Content-Type: text/xml; charset=utf-8\r\n');
  expect(mails[0]).not.toMatch(/.{79}|[^\0-~]/);
  const mail = await PostalMime.parse(mails[0], { attachmentEncoding: 'utf8' });
  expect(mail).toMatchObject({
    subject: 'Crème+1',
    replyTo: [{ address: 'desk@example.org' }],
    messageId: expect.any(String),
  });
  expect(echoed(mail.attachments[0].content)).toBe(text);
});

test("the transport's server and sender come before the endpoint's", async () => {
  const [own, other] = [await smtpServer(), await smtpServer()];
  await via({ server: own.server }, { endpoint: `${TO}?smtp=${other.server}&from=x@example.org` });
  expect(own.commands).toContain(`MAIL FROM:<${from}>`);
  expect(other.commands).toEqual([]);
});

test('a line break in the endpoint starts no header', async () => {
  const { server, commands, mails } = await smtpServer();
  await via({ server }, { endpoint: `${TO}?subject=a%0D%0ABcc:%20x@example.org&bcc=y@example.org` });
  expect(mails[0]).not.toMatch(/^Bcc/im);
  expect(commands.filter((line) => line.startsWith('RCPT'))).toHaveLength(1);
});

test('a password is not sent without TLS', async () => {
  const { server, commands } = await smtpServer({ EHLO: '250-here\r\n250 AUTH PLAIN' });
  await expect(via({ server, auth: { username: 'a', password: 'b' } })).rejects.toMatchObject({
    message: expect.stringContaining('STARTTLS'),
    mayHaveArrived: false,
  });
  expect(commands.join()).not.toMatch(/AUTH|MAIL/);
});

test.for([
  ['refuses the address', { RCPT: '550 no such box' }, /no such box/, false],
  ['refuses the mail', { '.': '552 too large' }, /too large/, false],
  ['breaks off before the mail', { EHLO: null }, /closed|ECONNRESET/, false],
  ['breaks off after the mail', { '.': null }, /closed|ECONNRESET/, true],
  ['refuses one address of two', { 'RCPT TO:<b@': '550 no' }, /not for b@example.org/, true],
])(
  'when the server %s, the error says whether the mail may have gone',
  async ([, replies, message, mayHaveArrived]) => {
    const { server } = await smtpServer(replies);
    await expect(via({ server }, { endpoint: `${TO},b@example.org` })).rejects.toMatchObject({
      constructor: TransportError,
      message: expect.stringMatching(message),
      mayHaveArrived,
    });
  },
);

test('a server that is down or silent has not had the mail', async () => {
  await expect(via({ server: `smtp://127.0.0.1:${await freePort()}` })).rejects.toMatchObject({
    code: 'ECONNREFUSED',
    mayHaveArrived: false,
  });
  await expect(via({ server: (await smtpServer({ EHLO: '' })).server }, { timeout: 1000 })).rejects.toMatchObject({
    code: 'ETIMEDOUT',
    mayHaveArrived: false,
  });
});

test('what is missing is named', async () => {
  await expect(call({})).rejects.toThrow('needs a sender');
  await expect(via({})).rejects.toThrow('needs an SMTP server');
  await expect(via({}, { endpoint: 'mailto:' })).rejects.toThrow('needs an address');
  expect(() => new SmtpClientTransport({ auth: { username: 'a', password: 'b' } })).toThrow('"server" must be a URL');
  expect(() => new SmtpClientTransport({ form: from })).toThrow('no option "form"');
});
