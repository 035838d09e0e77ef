import fc from 'fast-check';
import { Attachment, DimePackager, LimitError, MimePackager, MtomPackager } from 'soapwright';
import { TransportError, ValidationError } from 'soapwright';
import { expect, test } from 'vitest';
import { seeded } from '../support/seeded.js';
import { answered, bytes, connect, deliver, DIME, dimeRoot, echo, echoAll, include, MTOM } from './support.js';
import { multipart, record, xopRoot } from './support.js';

const joined = (pieces, maxLength = 12) => fc.array(pieces, { maxLength }).map((all) => bytes(...all));
const anyBytes = fc.uint8Array({ maxLength: 20 });
const chunkSizes = fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1, maxLength: 5 });

/** Content full of near misses for the boundary `b`, and of what the transfer encodings treat specially. */
const content = joined(
  fc.oneof(anyBytes, fc.constantFrom('\r', '\n', '\r\n', '-', '\r\n--', '\r\n--bb', '\n--b-.', ' ', '\t', '=', '=3D')),
).filter((data) => !/(^|\n)--b(--|[ \t]*\r?(\n|$))/.test(data.toString('latin1')));

async function* split(body, sizes) {
  for (let at = 0, i = 0; at < body.length; i++) yield body.subarray(at, (at += sizes[i % sizes.length]));
}

const escaped = (char) => `=${char.charCodeAt(0).toString(16).padStart(2, '0')}`;
const ENCODERS = {
  binary: (data) => data,
  base64: (data) => data.toString('base64').replace(/.{7}/g, '$&\r\n'),
  'quoted-printable': (data) =>
    data
      .toString('latin1')
      .replace(/[^ -~]|[=-]| $/g, escaped)
      .replace(/(?:=..|[^=]){1,9}(?=.)/g, (line, at, all) =>
        /^[\da-f]/.test(all.slice(at + line.length)) ? line : `${line}=\r\n`,
      ),
};

const referring = (parts) => echo(parts.map((_, i) => include(`cid:p${i}`)).join(''));

/** Sound messages, written without the library. Each refers to all of its `contents`. */
const mime = fc
  .tuple(fc.array(fc.tuple(content, fc.constantFrom(...Object.keys(ENCODERS))), { maxLength: 4 }), fc.nat(4))
  .map(([parts, rootAt]) => {
    const others = parts.map(([data, encoding], i) => [
      ENCODERS[encoding](data),
      `Content-ID: <p${i}>`,
      `Content-Transfer-Encoding: ${encoding}`,
      `Content-Disposition: attachment; filename*=UTF-8''%C3%A9${i}`,
    ]);
    const body = multipart(others.toSpliced(rootAt, 0, xopRoot(referring(parts), 'Content-ID: <root>')));
    return { type: `${MTOM}; start="<root>"`, body, contents: parts.map(([data]) => data) };
  });

const dime = fc.array(fc.array(content, { minLength: 1, maxLength: 3 }), { maxLength: 4 }).map((parts) => {
  const records = parts.flatMap((chunks, i) =>
    chunks.map((chunk, j) => {
      const flags = j < chunks.length - 1 ? 'C' : i === parts.length - 1 ? 'E' : '';
      return record(flags, chunk, j === 0 ? { id: `p${i}`, type: 'a/b' } : {});
    }),
  );
  const body = bytes(dimeRoot(referring(parts), parts.length > 0 ? 'B' : 'BE'), ...records);
  return { type: DIME, body, contents: parts.map((chunks) => bytes(...chunks)) };
});

const TOKENS = [
  ...[
    '\r\n',
    '\r\n\r\n',
    '\r\n--b\r\n',
    '\r\n--b--',
    '\0',
    '"',
    ';',
    '%',
    '%0D%0A',
    '\\',
    '<',
    '>',
    '\uFEFF',
    '\u0085',
  ],
  ...['\r\nContent-Location: ', '\r\nContent-ID: ', '\r\nContent-Type: ', '; charset=', '; action=', '; type='],
  ...['; filename*0*=', '; name=', '=?utf-16?B?', '=?utf-8?Q?', '?=', 'utf-16', 'base64', '../', 'http://[', 'cid:'],
  ...[[0xff, 0xff, 0xff, 0xff], [0, 0, 0, 0], [0x0c], [0x0a], [0x09], [0xed, 0xa0, 0x80]],
];
const edits = fc.array(
  fc.tuple(
    fc.noBias(fc.nat()),
    fc.oneof(fc.constantFrom(0, 1, 4), fc.nat(300)),
    joined(fc.oneof(anyBytes, fc.constantFrom(...TOKENS), fc.constantFrom(...TOKENS)), 3),
    fc.boolean(),
  ),
  { minLength: 1, maxLength: 3 },
);

/** An edit that overwrites keeps DIME's lengths true, and so gets further than one that inserts. */
const damage = (body, list) =>
  list.reduce((old, [position, removed, added, overwrites]) => {
    const at = position % (old.length + 1);
    return bytes(old.subarray(0, at), added, old.subarray(at + (overwrites ? added.length : removed)));
  }, Buffer.from(body));

const FORMATS = [
  { name: 'MIME', messages: mime },
  { name: 'DIME', messages: dime },
];

test.for(FORMATS)('sound $name gives its contents, however it is split', async ({ messages }) => {
  const property = fc.asyncProperty(messages, chunkSizes, async ({ type, body, contents }, sizes) => {
    expect((await deliver(type, split(body, sizes))).input).toEqual({ name: 'é', data: contents });
  });
  await fc.assert(property, seeded(100));
});

test.for(FORMATS)('damaged $name ends in a value or a fault, the same however it is split', async ({ messages }) => {
  const outcome = ({ fault, input, parts }) => fault ?? [input, parts.map(({ filename, bytes }) => [filename, bytes])];
  const typeEdits = fc.oneof({ arbitrary: fc.constant([]), weight: 5 }, edits);
  const property = fc.asyncProperty(messages, edits, typeEdits, chunkSizes, async (message, list, inType, sizes) => {
    const [type, body] = [damage(message.type, inType).toString('latin1'), damage(message.body, list)];
    const whole = await deliver(type, body);
    if (whole.fault) expect(whole.fault.code).toMatch(/^(Client|Sender|VersionMismatch)$/);
    for (const { filename = '', contentId, contentType, location = '' } of whole.parts ?? []) {
      expect(filename).not.toMatch(/[/\\]|^\.+$/);
      expect(filename + contentId + contentType + location).not.toMatch(/\p{Cc}/u);
    }
    // Of two defects, either may be found first.
    const inPieces = await deliver(type, split(body, sizes));
    if (whole.fault) expect(inPieces.fault).toBeDefined();
    else expect(outcome(inPieces)).toEqual(outcome(whole));

    const error = await answered(type, body)
      .call('Echo', { name: '' })
      .then(
        () => undefined,
        (error) => error,
      );
    if (![TransportError, ValidationError, LimitError].some((kind) => error instanceof kind) && error) throw error;
  });
  await fc.assert(property, seeded(200));
});

const text = fc.string({
  unit: fc.oneof(
    fc.string({ unit: 'grapheme', minLength: 1, maxLength: 1 }),
    fc.constantFrom(...' "\\%<>=?;*\'@:', 'cid:', '%41'),
  ),
});

test.for([MimePackager, MtomPackager, DimePackager].map((packager) => ({ packager, name: packager.name })))(
  '$name brings back any content, id and file name',
  async ({ packager }) => {
    const { client } = connect({ handlers: echoAll }, { packager });
    const property = fc.asyncProperty(content, text, text, chunkSizes, async (data, contentId, filename, sizes) => {
      const sent = new Attachment({ content: split(data, sizes), contentId, filename });
      const reply = await client.call('Echo', { name: '', ref: sent.href }, { attachments: [sent] });
      const back = Attachment.find(reply.attachments, reply.value.ref);
      expect([back.contentId, await back.bytes()]).toEqual([sent.contentId, data]);
      if (packager !== DimePackager) expect(back.filename).toBe(sent.filename);
    });
    await fc.assert(property, seeded(60));
  },
);
