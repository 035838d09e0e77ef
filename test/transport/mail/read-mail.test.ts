import { createClient, Attachment, DimePackager, MimePackager, MtomPackager } from 'soapwright';
import { Pop3Transport, SmtpClientTransport } from 'soapwright/mail';
import { expect, onTestFinished, test } from 'vitest';
import { started } from '../drivers.js';
import { echo, echoing, gate } from '../suite.js';
import { mailOf, pop3Server, smtpServer } from './servers.js';

const base64 = (text) => Buffer.from(text).toString('base64').replace(/.{76}/g, '$&\r\n');
const encoded = (text, headers) => mailOf(base64(text), { ...headers, 'content-transfer-encoding': 'base64' });
const letter = (text, parameters = '') => mailOf(text, { 'content-type': `text/plain${parameters}` });
const multipart = (kind, boundary, ...parts) =>
  mailOf(`For old readers.\r\n${parts.map((part) => `--${boundary} \r\n${part}`).join('')}--${boundary}--`, {
    'content-type': `multipart/${kind}; boundary="${boundary}"`,
  });
const mixed = (...parts) => multipart('mixed', 'b', ...parts);

/** What the handler gets from this mail, or the report of its failure. */
async function read(mail, limits?) {
  const [box, outcome] = [await pop3Server(), gate()];
  box.add(mail);
  async function Echo({ text }, { attachments }) {
    const files = [];
    for (const file of attachments) files.push([file.filename, (await file.bytes()).toString('latin1')]);
    outcome.open({ text, files });
    return { text };
  }
  const server = await started(
    { ...echoing, limits, handlers: { Echo }, onError: ({ message }) => outcome.open(message) },
    new Pop3Transport({ server: box.server, auth: { username: 'orders', password: 'secret' } }),
  );
  onTestFinished(() => server.stop());
  return outcome;
}

const file = { 'content-type': 'application/octet-stream' };

test.for([
  ['8-bit Latin-1', mailOf(echo('è'), { 'content-type': 'text/xml;\r\n\tcharset="iso-8859-1"' })],
  ['UTF-16 in base64', encoded(Buffer.from(`\uFEFF${echo('è')}`, 'utf16le'), {})],
  [
    'quoted-printable',
    mailOf(echo('\0').replaceAll('=', '=3D').replace('\0', '=C3=\r\n=A8'), {
      'content-transfer-encoding': 'Quoted-Printable',
    }),
  ],
  ['plain text', letter(`\r\n<?xml version="1.0"?>${echo('è')}`, '; charset=iso-8859-1')],
  ['a mail with no headers', `\r\n${echo('&#232;')}\r\n`],
  [
    'a letter in text and HTML',
    multipart('alternative', 'b', letter(echo('&#232;')), mailOf('<p>', { 'content-type': 'text/html' })),
  ],
  [
    'a file attached to a letter',
    mixed(letter('See the file.'), encoded(echo('è'), { 'content-type': 'application/octet-stream; name=order.xml' })),
  ],
  ['a file with no letter', encoded(echo('è'), { ...file, 'content-disposition': 'attachment; filename=order.xml' })],
  [
    'a file with an encoded name, behind a drawing',
    mixed(
      mailOf('<svg/>', { 'content-type': 'image/svg+xml' }),
      encoded(echo('è'), { ...file, 'content-disposition': `attachment; filename="=?UTF-8?B?${base64('é.XML')}?="` }),
    ),
  ],
  [
    'a signed mail whose boundaries begin alike',
    multipart(
      'signed',
      'b',
      multipart(
        'mixed',
        'b2',
        letter('See the file.'),
        mailOf(echo('è'), { 'content-type': 'text/xml; charset=latin1' }),
      ),
      encoded('signature', file),
    ),
  ],
])('an envelope is read from %s', async ([, mail]) => {
  expect(await read(mail)).toMatchObject({ text: 'è' });
});

test.for([
  ['; format=flowed', 'one two\n three'],
  ['; format=Flowed; delsp=yes', 'onetwo\n three'],
  ['', 'one \ntwo\n  three'],
])('the lines of text/plain%s are joined as their writer meant', async ([parameters, text]) => {
  expect(await read(letter(echo('one \r\ntwo\r\n  three'), parameters))).toMatchObject({ text });
});

test('the other parts of a letter reach the handler, as the mail is deleted', async () => {
  const scan = encoded(Buffer.of(0, 255, 13), { ...file, 'content-disposition': 'attachment; filename=scan.pdf' });
  expect(await read(mixed('\r\nHello\r\n', mailOf(echo('a')), scan))).toEqual({
    text: 'a',
    files: [
      [undefined, 'Hello'],
      ['scan.pdf', '\0\xFF\r'],
    ],
  });
});

test.for([MimePackager, MtomPackager, DimePackager])('attachments go by mail with %o', async (Packager) => {
  const { server, mails } = await smtpServer();
  const content = Buffer.from(Array.from({ length: 1024 }, (_, i) => i % 256));
  await createClient({
    endpoint: 'mailto:orders@example.org',
    contract: echoing.contract,
    packager: new Packager(),
    transport: new SmtpClientTransport({ server, from: 'shop@example.org' }),
  }).call('Echo', { text: 'è' }, { attachments: [new Attachment({ content })] });
  expect(mails[0]).not.toMatch(/[^\t\r\n -~]/);
  expect(await read(mails[0])).toEqual({ text: 'è', files: [[undefined, content.toString('latin1')]] });
});

test.for([
  ['headers without end', `${'a: b\r\n'.repeat(50_000)}${mailOf(echo('a'))}`, {}, 'bytes of headers'],
  ['no closing boundary', mixed(mailOf(echo('a'))).replace('--b--', ''), {}, 'closing boundary "b" is missing'],
  ['no parts', mixed(), {}, 'no parts'],
  ['too many parts', mixed(mailOf(echo('a')), letter('b'), letter('c')), { parts: 2 }, 'limits.parts is 2'],
  ['a long letter', mixed(mailOf(echo('a')), letter('b'.repeat(99))), { attachmentBytes: 50 }, 'attachmentBytes is 50'],
  [
    'a long page',
    mailOf('<br>\r\n'.repeat(999), { 'content-type': 'text/html' }),
    { xmlBytes: 500 },
    'xmlBytes is 500',
  ],
])('a mail with %s fails, and its report says why', async ([, mail, limits, reason]) => {
  expect(await read(mail, limits)).toContain(reason);
});

test('limits.xmlBytes counts the envelope, not its transfer encoding', async () => {
  const xml = Buffer.from(echo('è'.repeat(20_000)));
  const quoted = xml.toString('hex').toUpperCase().replace(/../g, '=$&').replace(/.{75}/g, '$&=\r\n');
  for (const mail of [encoded(xml, {}), mailOf(`${quoted}=`, { 'content-transfer-encoding': 'quoted-printable' })]) {
    expect(await read(mail, { xmlBytes: xml.length })).toHaveProperty('text');
    expect(await read(mail, { xmlBytes: xml.length - 1 })).toContain('limits.xmlBytes');
  }
});
