import { AttachmentIndex } from '../../../plugin.js';
import type { Attachment } from '../../../public.js';
import { securityFault } from '../standard.js';
import type { Document } from './document.js';
import type { Element } from './element.js';
/** Puts the bytes of MTOM's parts back where they were before the message was packed, and notes those parts. */
export class PartInliner {
  /** The attachments that belong to the envelope, as they have been put back. */
  readonly inlined = new Set<Attachment>();
  readonly #index: AttachmentIndex;

  constructor(readonly attachments: readonly Attachment[]) {
    this.#index = new AttachmentIndex(attachments);
  }

  /** Does so within these elements. It changes the tree, and not the document's text. */
  async inline(document: Document, within: ReadonlySet<Element>): Promise<void> {
    if (this.attachments.length === 0) return;
    for (const include of document.includes) {
      const parent = include.parent!;
      if (!parent.isWithin(within) || !parent.children.includes(include)) continue;
      const href = include.attribute('href') ?? '';
      if (parent.onlyChild !== include || !href.startsWith('cid:') || include.elements().length > 0) {
        throw securityFault('InvalidSecurity', 'Expected a secured xop:Include to stand alone, with a cid: URL');
      }
      const attachment = this.#index.get(href);
      document.grow(4 * (attachment.size ?? 0));
      parent.children = [(await attachment.bytes()).toString('base64')];
      this.inlined.add(attachment);
    }
  }

  /** An attachment that is no part of what was put back. */
  get loose(): Attachment | undefined {
    return this.attachments.find((attachment) => !this.inlined.has(attachment));
  }
}
