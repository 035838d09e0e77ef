import { addAbortSignal } from 'node:stream';
import { readAll } from '../../support/content.js';
import type { Packing } from '../plugins/packager.js';
import type { Externaliser } from '../plugins/serializer.js';
import { Attachment } from './attachment.js';

const INCLUDE = /<xop:Include\s[^>]*href="([^"]*)"[^>]*\/>/g;

/** Stands between a serializer and a packager, so that an `Attachment` is a good value whatever the format. */
export class AttachmentValues implements Externaliser {
  /** Those that the envelope refers to by `href`. */
  referred: Attachment[] | undefined = undefined;
  /** By `href`, those that stand for base64Binary where there is no MTOM. A serializer cannot wait for their bytes. */
  pending: Map<string, Attachment> | undefined = undefined;
  /** Every one that was in the value. */
  seen: Attachment[] | undefined = undefined;
  readonly #packing: Packing | undefined;

  constructor(packing: Packing | undefined) {
    this.#packing = packing;
  }

  externalise(value: unknown, contentType?: string): string | undefined {
    if (value instanceof Attachment) (this.seen ??= []).push(value);
    const href = this.#packing?.externalise?.(value, contentType);
    if (href !== undefined || !(value instanceof Attachment)) return href;
    const mark = `cid:${crypto.randomUUID()}`;
    (this.pending ??= new Map()).set(mark, value);
    return mark;
  }

  attach(attachment: Attachment): void {
    (this.seen ??= []).push(attachment);
    (this.referred ??= []).push(attachment);
  }

  /** The envelope, with base64 in the place of each pending value. */
  async inline(xml: string, signal: AbortSignal): Promise<string> {
    const texts = new Map<Attachment | undefined, string>();
    for (const one of new Set(this.pending?.values()))
      texts.set(one, (await readAll(addAbortSignal(signal, one.stream()))).toString('base64'));
    return xml.replace(INCLUDE, (include, href: string) => texts.get(this.pending?.get(href)) ?? include);
  }
}

/** Closes the unread streams of all attachments in some values. */
export function discardAttachments(...values: unknown[]): void {
  for (const attachment of attachmentsIn(...values)) attachment.discard();
}

/** The attachments in some values, wherever they stand. */
export function attachmentsIn(...values: unknown[]): Attachment[] {
  const found: Attachment[] = [];
  const reached = new Set(values);
  for (const value of reached) {
    if (value instanceof Attachment) found.push(value);
    else if (typeof value === 'object' && value !== null && !ArrayBuffer.isView(value)) {
      // Getters are left alone, as they may throw.
      const members =
        value instanceof Map
          ? value.values()
          : Object.values(Object.getOwnPropertyDescriptors(value)).map((property): unknown => property.value);
      for (const member of members) if (typeof member === 'object') reached.add(member);
    }
  }
  return found;
}
