import { readFileSync } from 'node:fs';
import { createClient, loadWsdl } from 'soapwright';

export const caseFile = (name) => readFileSync(new URL(`../cases/${name}`, import.meta.url));

export const caseContract = (name) => loadWsdl({ xml: caseFile(name) });

export const quirks = await caseContract('replies/quirks.wsdl');

/** Gives bytes in pieces of one size, as a stream would. */
export async function* inPieces(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** A client whose every call gets this content. `sent` has the text of each request. */
export function answeredBy(content, { status = 200, contentType = 'text/xml; charset=utf-8', ...options } = {}) {
  const sent = [];
  const transport = {
    async send(request) {
      sent.push(String(Buffer.from(request.content)));
      const header = (name) => (name === 'content-type' ? contentType : undefined);
      return { status, header, content: typeof content === 'function' ? content() : content };
    },
  };
  return Object.assign(createClient({ contract: quirks, transport, ...options }), { sent });
}
