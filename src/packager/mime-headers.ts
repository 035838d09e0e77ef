import { unescape } from 'node:querystring';
import { clientFault, SOAP_VERSIONS } from '../plugin.js';
import { unbracket } from '../support/mime/content-id.js';
import { parseMediaType } from '../support/mime/media-type.js';
import { filenameOf, parameter } from '../support/mime/parameters.js';
import { quote } from '../support/quote.js';
import type { PartFields } from './receive.js';

export const XOP_TYPE = 'application/xop+xml';

type Parameters = ReadonlyMap<string, string>;

/** What a part's headers say of it. */
export function fieldsOf(headers: ReadonlyMap<string, string>): PartFields {
  return {
    contentId: unbracket(headers.get('content-id') ?? '') || undefined,
    contentType: headers.get('content-type'),
    filename: filenameOf(headers),
    location: headers.get('content-location'),
  };
}

const plainId = (id: string): string => unbracket(unescape(id.replace(/^cid:/i, '')));

/** Whether the `start` parameter means this Content-ID. */
export const sameId = (start: string, id: string | undefined): boolean =>
  id !== undefined && plainId(start) === plainId(id);

/** The Content-Type of the envelope by itself. Peers put SOAP 1.2's action in any of three places. */
export function envelopeTypeOf(rootType: string | undefined, outer: Parameters): string {
  const root = parseMediaType(rootType);
  const inner = parseMediaType(root.parameters.get('type'));
  const info = parseMediaType(outer.get('start-info') ?? outer.get('type'));
  const type =
    [root, inner, info].find(({ type }) => type !== '' && type !== XOP_TYPE)?.type ?? SOAP_VERSIONS['1.1'].mediaType;
  const [action, other] = new Set([root, inner, info].flatMap(({ parameters }) => parameters.get('action') || []));
  // A gateway may have authorised by either one.
  if (other !== undefined) throw clientFault(`The message has two actions, ${quote(action)} and ${quote(other)}`);
  const charset = root.parameters.get('charset') ?? inner.parameters.get('charset');
  return type + parameter('charset', charset) + parameter('action', action);
}
