import type { MessageDefinition, Operation, SoapVersion } from '../../wsdl/model.js';
import type { XmlElement } from '../../xml/element.js';
import type { QName } from '../../xml/names.js';
import type { SoapData } from './data.js';
import type { SoapFault } from './fault.js';

/** A child of the envelope's Header. */
export interface HeaderBlock extends QName {
  readonly mustUnderstand: boolean;
  /** Whom it is for: `actor` in SOAP 1.1, `role` in 1.2. */
  readonly actor: string | undefined;
  readonly element: XmlElement;
}

/** A child of the envelope's Body. */
export interface BodyPart extends QName {
  /** Its `xsi:type`. */
  readonly type?: QName | undefined;
  /** Its XML, unless the contract typed it and it was read straight into a value. */
  readonly element?: XmlElement | undefined;
}

/** A child of an rpc call or response. */
export interface Parameter {
  readonly name: string;
  readonly value: unknown;
}

/** A message that has arrived. A deserializer for another format need only give `body` and `read`. */
export interface Message {
  readonly headers?: readonly HeaderBlock[];
  readonly body: readonly BodyPart[];
  /** Whether it says that it is in SOAP encoding. */
  readonly use?: 'literal' | 'encoded';
  /** The body's value, by the definition if there is one. Throws `ValidationError`. */
  read(definition?: MessageDefinition): unknown;
  /** The values of some of its header blocks. */
  readHeaders?(blocks: readonly HeaderBlock[], definition?: MessageDefinition): Record<string, unknown>;
  /** The fault that the body holds, if it holds one. */
  readFault?(operation?: Operation, headers?: Record<string, unknown>): SoapFault | undefined;
  /** The children of the first body element, in order. */
  parameters?(definition?: MessageDefinition): Parameter[];
  /** The untyped values at a path in the envelope, as `/Envelope/Body/[1]/total` or `//item`. */
  select?(path: string): unknown[];
}

/** A message to be written: a client's request, or a server's response or fault. */
export interface OutgoingMessage {
  readonly version: SoapVersion;
  /** Empty for a fault that came before an operation was found. */
  readonly operation: string;
  readonly definition: Operation | undefined;
  /** With no definition: the namespace of the body's element, and whether to use SOAP encoding. */
  readonly namespace: string;
  readonly use: 'literal' | 'encoded';
  /** With no definition: the body's element, where the caller described it. */
  readonly element?: SoapData;
  readonly headers: Readonly<Record<string, unknown>>;
  readonly value: unknown;
  readonly fault: SoapFault | undefined;
}
