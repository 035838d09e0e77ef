import type { OnInvalid } from '../../schema/errors.js';
import type { Scalars } from '../../schema/simple/scalars.js';
import type { Contract } from '../../wsdl/contract.js';
import type { Operation, SoapVersion } from '../../wsdl/model.js';
import type { Limits } from '../compose/limits.js';
import type { Attachment } from '../message/attachment.js';
import type { SoapHeaders } from '../message/headers.js';
import type { Message } from '../message/message.js';
import type { Tracer } from '../trace/trace.js';
import type { SoapRequest } from './transport.js';

/** The options of a server or a client that its plugins go by, with defaults filled in. */
export interface Settings {
  readonly contract: Contract<unknown> | undefined;
  /** It is `'strict'` for the option `'full'` too. */
  readonly validation: 'strict' | 'lax';
  /** Whether the option `validation` is `'full'`. */
  readonly fullValidation?: boolean;
  readonly writing?: 'strict' | 'lax';
  readonly onInvalid?: OnInvalid | undefined;
  readonly scalars: Scalars | undefined;
  readonly limits: Limits;
}

/** One call, as every plugin and middleware sees it on either side. */
export interface CallContext {
  readonly side: 'server' | 'client';
  readonly settings: Settings;
  /** On a server, a guess from the Content-Type until the deserializer has seen the envelope. */
  version: SoapVersion;
  /** The SOAPAction, or SOAP 1.2's `action`, without quotes; empty if there is none. */
  action: string;
  /** On a server, empty until the request is dispatched. */
  readonly operation: string;
  readonly definition: Operation | undefined;
  /** The request's value. On a server, the first read validates it. */
  input: unknown;
  /** The request's SOAP headers. */
  readonly headers: SoapHeaders;
  /** The response's SOAP headers. A handler adds to them. */
  readonly responseHeaders: SoapHeaders;
  readonly attachments: Attachment[];
  readonly responseAttachments: Attachment[];
  /** The message that came in: a server's request, a client's response. */
  readonly message: Message | undefined;
  /** Whether the deserializer is to put that message's text in `xml`. */
  readonly keepXml: boolean;
  xml: string | undefined;
  /** Aborts when the result is no longer wanted. */
  readonly signal: AbortSignal;
  /** None while tracing is off. */
  readonly trace: Tracer | undefined;
  /** Says that lax reading mended something, or let it through. Warnings are capped, and secrets are masked. */
  warn?(path: string, message: string): void;
  /** Counts memory that the call takes up against `limits.bytesInFlight`. Throws `LimitError`. */
  hold(bytes: number): void;
}

/** Who is calling, as authentication middleware found. */
export interface Principal {
  readonly name: string;
  readonly roles?: readonly string[];
}

/** One call on a server. */
export interface ServerContext extends CallContext {
  readonly side: 'server';
  readonly request: SoapRequest;
  /** The actor or role URIs that the server plays, beside the usual ones. */
  readonly roles?: readonly string[];
  principal: Principal | undefined;
  readonly responseHttpHeaders: Record<string, string>;
}

/** One call on a client. */
export interface ClientContext extends CallContext {
  readonly side: 'client';
  /** The address being tried. */
  readonly endpoint: string;
  /** HTTP headers to add to the request. */
  readonly httpHeaders: Record<string, string>;
}
