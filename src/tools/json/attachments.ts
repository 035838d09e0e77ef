// JSON has no place for the attachments that travel beside an envelope, so they go under a key of the value.
import { Attachment, ValidationError } from '../../index.js';

export const ATTACHMENTS = '$attachments';
export const DESCRIPTIONS = ['contentId', 'contentType', 'filename', 'part'] as const;

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function attachmentOf(json: unknown, path: string): Attachment {
  if (!isRecord(json)) throw new ValidationError(path, 'expected an object');
  for (const [key, value] of Object.entries(json)) {
    if (key !== 'content' && !DESCRIPTIONS.some((known) => known === key)) {
      throw new ValidationError(path, `expected only the keys content, ${DESCRIPTIONS.join(', ')}`);
    }
    if (typeof value !== 'string') throw new ValidationError(`${path}/${key}`, 'expected a string');
  }
  const text = (json.content as string | undefined)?.replace(/\s/g, '');
  // Buffer.from skips what it does not understand, so the bytes must give the text back.
  const content = Buffer.from(text ?? '', 'base64');
  if (content.toString('base64') !== text) throw new ValidationError(`${path}/content`, 'expected base64');
  try {
    return new Attachment({ ...json, content });
  } catch (error) {
    throw new ValidationError(path, (error as Error).message);
  }
}

/** Separates a request's attachments from its value. */
export function splitAttachments(json: unknown): { value: unknown; attachments: Attachment[] } {
  if (!isRecord(json) || !Object.hasOwn(json, ATTACHMENTS)) return { value: json, attachments: [] };
  const { [ATTACHMENTS]: list, ...rest } = json;
  if (!Array.isArray(list)) throw new ValidationError(ATTACHMENTS, 'expected an array');
  return {
    value: Object.keys(rest).join() === '$value' ? rest.$value : rest,
    attachments: list.map((item, index) => attachmentOf(item, `${ATTACHMENTS}[${index + 1}]`)),
  };
}

function addStrings(json: unknown, strings: Set<unknown>): Set<unknown> {
  if (typeof json === 'string') strings.add(json);
  else if (typeof json === 'object' && json !== null) for (const item of Object.values(json)) addStrings(item, strings);
  return strings;
}

/** Adds a response's attachments to its value. One whose bytes are in the value, as MTOM puts them, is not repeated. */
export async function joinAttachments(json: unknown, attachments: readonly Attachment[]): Promise<unknown> {
  const strings = addStrings(json, new Set());
  const list = [];
  for (const attachment of attachments) {
    const { contentId, contentType, filename, part, href } = attachment;
    const content = (await attachment.bytes()).toString('base64');
    const named = part !== undefined || strings.has(href);
    if (named || !strings.has(content)) list.push({ contentId, contentType, filename, part, content });
  }
  return list.length === 0 ? json : { ...(isRecord(json) ? json : { $value: json }), [ATTACHMENTS]: list };
}
