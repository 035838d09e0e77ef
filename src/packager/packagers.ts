// The readers and writers load on first use, so a program that sees no attachment pays only for this file.
import {
  Attachment,
  type CallContext,
  type Packager,
  type Packing,
  type Payload,
  type ServerContext,
  type Unpacked,
} from '../public.js';
import { ConfigurationError } from '../support/errors.js';
import { fitsHeader } from '../support/mime/content-id.js';
import { parseMediaType } from '../support/mime/media-type.js';
import { checkOptions } from '../support/options.js';
import { quote } from '../support/quote.js';

function formatOf(payload: Payload): 'mime' | 'mtom' | 'dime' | undefined {
  const { type, parameters } = parseMediaType(payload.header('content-type'));
  if (type === 'application/dime') return 'dime';
  if (type !== 'multipart/related' && type !== 'multipart/mixed') return undefined;
  return parameters.get('type')?.toLowerCase().startsWith('application/xop+xml') ? 'mtom' : 'mime';
}

/**
 * SOAP with Attachments, for `swaRef`, WSDL's MIME binding and encoded `href`s.
 *
 * @example
 * ```ts
 * const client = createClient({ contract, packager: MimePackager });
 * await client.call('Send', { letter: letter.href }, { attachments: [letter] });
 * ```
 */
export class MimePackager implements Packager {
  unpack(payload: Payload, context: CallContext): Promise<Unpacked> | undefined {
    if (formatOf(payload) !== 'mime') return undefined;
    return import('./mime-reader.js').then(({ readMime }) => readMime(payload, context));
  }

  pack(context: CallContext): Packing {
    return {
      finish: (envelope, attachments) =>
        attachments.length === 0
          ? envelope
          : import('./mime-writer.js').then(({ writeMime }) => writeMime(envelope, attachments, context)),
    };
  }
}

/** The options of `MtomPackager`. */
export interface MtomPackagerOptions {
  /** Bytes from which a `Buffer` is sent as a part; a smaller one stays in the XML. By default 1. */
  threshold?: number;
  /** Bytes from which a received part is read as an `Attachment`, and not as a `Buffer`. By default none is. */
  streamThreshold?: number;
}

/**
 * MTOM: `base64Binary` values travel as raw bytes, in parts of their own.
 *
 * @example
 * ```ts
 * const client = createClient({ contract, packager: new MtomPackager({ threshold: 1024 }) });
 * await client.operations.Upload({ data: await Attachment.fromFile('film.mp4') });
 * ```
 */
export class MtomPackager implements Packager {
  readonly #threshold: number;
  readonly #streamThreshold: number;

  constructor(options: MtomPackagerOptions = {}) {
    checkOptions('MtomPackager', options, ['threshold', 'streamThreshold']);
    for (const [name, value = 0] of Object.entries(options)) {
      if (typeof value === 'number' && value >= 0) continue;
      throw new ConfigurationError(`MtomPackager: "${name}" must be a number of bytes, not ${quote(value)}.`);
    }
    this.#threshold = options.threshold ?? 1;
    this.#streamThreshold = options.streamThreshold ?? Infinity;
  }

  unpack(payload: Payload, context: CallContext): Promise<Unpacked> | undefined {
    if (formatOf(payload) !== 'mtom') return undefined;
    return import('./mime-reader.js').then(({ readMime }) => readMime(payload, context, this.#streamThreshold));
  }

  pack(context: CallContext): Packing {
    const included: Attachment[] = [];
    const server = context.side === 'server';
    // Half of the limit, as the other side may have the same, and attachments that cannot be inlined may follow.
    const room = context.settings.limits.parts / 2 - 1;
    return {
      externalise: (value, given) => {
        if (value instanceof Uint8Array && value.length >= this.#threshold && included.length < room) {
          const contentType = given && fitsHeader(given) ? given : undefined;
          value = new Attachment({ content: value, contentType });
        }
        if (!(value instanceof Attachment)) return undefined;
        included.push(value);
        return value.href;
      },
      finish(envelope, attachments) {
        const parts = [...included, ...attachments];
        // With no parts it is MTOM all the same for a peer that speaks it, as some then accept nothing else.
        if (parts.length === 0 && server && formatOf((context as ServerContext).request) !== 'mtom') return envelope;
        return import('./mime-writer.js').then(({ writeMtom }) => writeMtom(envelope, parts, context));
      },
    };
  }
}

/**
 * DIME, the binary framing of Axis 1, gSOAP and Microsoft's WSE.
 *
 * @example
 * ```ts
 * const client = createClient({ contract, packager: DimePackager });
 * ```
 */
export class DimePackager implements Packager {
  unpack(payload: Payload, context: CallContext): Promise<Unpacked> | undefined {
    if (formatOf(payload) !== 'dime') return undefined;
    return import('./dime.js').then(({ readDime }) => readDime(payload, context));
  }

  pack(context: CallContext): Packing {
    return {
      finish: (envelope, attachments) =>
        attachments.length === 0
          ? envelope
          : import('./dime.js').then(({ writeDime }) => writeDime(envelope, attachments, context)),
    };
  }
}
