import { createCipheriv, createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { Attachment, createClient, createServer, loadWsdl, LocalTransport } from 'soapwright';
import { envelope, faultOf, post } from '../support/soap.js';

export const FILES_WSDL = fileURLToPath(new URL('files.wsdl', import.meta.url));
export const contract = await loadWsdl(FILES_WSDL);

export const SWA = 'multipart/related; type="text/xml"; boundary=b';
export const MTOM = 'multipart/related; type="application/xop+xml"; start-info="text/xml"; boundary=b';
export const DIME = 'application/dime';

/** Bytes that look random and are the same each time. */
export const noise = (size, seed = 0) =>
  createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16)).update(Buffer.alloc(size));

export const hashOf = (bytes) => createHash('sha256').update(bytes).digest('hex');

export const bytes = (...pieces) => Buffer.concat(pieces.map((piece) => Buffer.from(piece)));

export async function* inChunks(content, size) {
  for (let at = 0; at < content.length; at += size) yield content.subarray(at, at + size);
}

export const echo = (inner = '', options?) =>
  envelope(`<f:Echo xmlns:f="urn:files"><name>é</name>${inner}</f:Echo>`, options);

export const include = (href) =>
  `<data><xop:Include xmlns:xop="http://www.w3.org/2004/08/xop/include" href="${href}"/></data>`;

export const root = (xml = echo(), ...headers) => [xml, 'Content-Type: text/xml', ...headers];
export const xopRoot = (xml, ...headers) => [xml, 'Content-Type: application/xop+xml; type="text/xml"', ...headers];

/** A multipart body. Each part is its content, then its header lines. */
export const multipart = (parts, eol = '\r\n') =>
  bytes(
    ...parts.flatMap(([content, ...headers]) => [['--b', ...headers, '', ''].join(eol), content, eol]),
    `--b--${eol}`,
  );

/** A DIME record. Its flags are any of B (message begins), E (message ends) and C (more chunks follow). */
export function record(flags, data, { id = '', type = '', format = type ? 1 : 0, options = '', version = 1 } = {}) {
  const fields = [options, id, type, data].map((field) => Buffer.from(field));
  const head = Buffer.alloc(12);
  head[0] = [...flags].reduce((byte, flag) => byte | { B: 4, E: 2, C: 1 }[flag], version << 3);
  head[1] = format << 4;
  for (const i of [0, 1, 2]) head.writeUInt16BE(fields[i].length, 2 + 2 * i);
  head.writeUInt32BE(fields[3].length, 8);
  return bytes(head, ...fields.flatMap((field) => [field, Buffer.alloc(-field.length & 3)]));
}

export const dimeRoot = (xml = echo(), flags = 'B') =>
  record(flags, xml, { type: 'http://schemas.xmlsoap.org/soap/envelope/', format: 2 });

/** Posts to a server, and tells what its handler got, or the fault. An unexpected error rejects. */
export async function deliver(contentType, content, options = {}) {
  const errors = [];
  let got;
  const server = createServer({
    contract,
    onError: (error) => errors.push(error),
    async handlers(input, { attachments, action }) {
      const parts = [];
      for (const attachment of attachments) parts.push({ ...attachment, bytes: await attachment.bytes() });
      got = { input, parts, action };
      return { name: 'done' };
    },
    ...options,
  });
  const { status, headers, text } = await post(server, content, { 'content-type': contentType });
  if (errors.length > 0) throw errors[0];
  const xml = /<\?xml[^]*Envelope>/.exec(text)[0];
  return { status, headers, text, ...got, fault: status === 200 ? undefined : faultOf(xml) };
}

/** A client of a server in this process. `wire` gets the Content-Type of each request and response. */
export function connect(serverOptions, clientOptions = {}) {
  const server = createServer({ contract, ...serverOptions });
  const wire = [];
  const transport = new LocalTransport({
    async handle(request) {
      const response = await server.handle(request);
      wire.push(request.header('content-type'), response.headers['content-type']);
      return response;
    },
  });
  return { wire, client: createClient({ contract, transport, ...clientOptions }) };
}

/** A client whose every call gets this response. */
export const answered = (contentType, content, status = 200, options = {}) =>
  createClient({
    contract,
    transport: {
      send: async () => ({ status, content, header: (name) => (name === 'content-type' ? contentType : undefined) }),
    },
    ...options,
  });

/** The Content-Type and the bytes of the request that a client sends with this packager. */
export async function packed(packager, options, input = { name: '' }) {
  let sent;
  const transport = {
    async send({ headers, content }) {
      sent = { type: headers['content-type'], body: await new Attachment({ content }).bytes() };
      return { status: 202, content: '', header: () => undefined };
    },
  };
  await createClient({ contract, transport, packager }).call('Echo', input, options);
  return sent;
}

export function echoAll(input, context) {
  context.responseAttachments.push(...context.attachments);
  return input;
}
