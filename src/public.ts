// What `soapwright` exports, but for the plugins and the functions that compose them. The plugins import it from here.
export type {
  CallArguments,
  CallOptions,
  Client,
  ClientOptions,
  Contractless,
  DisposableClient,
  Operations,
  Reply,
} from './client/api.js';

export type { CodecOptions } from './core/compose/codec.js';
export { type Injectable, type Plugin, Tokens } from './core/compose/tokens.js';
export type { Limits } from './core/compose/limits.js';
export type { ValueOptions } from './core/compose/settings.js';
export { TransportError, type TransportErrorOptions } from './core/http/transport-error.js';
export { Attachment, type AttachmentOptions } from './core/message/attachment.js';
export { SoapData, type SoapDataOptions, SoapHeader, type SoapHeaderOptions, SoapValues } from './core/message/data.js';
export { SoapFault, type SoapFaultOptions } from './core/message/fault.js';
export type { SoapHeaders } from './core/message/headers.js';
export type { LaxReading, Writable, Writing } from './core/message/lax-types.js';
export type { BodyPart, HeaderBlock, Message, OutgoingMessage, Parameter } from './core/message/message.js';
export type * from './core/plugins/client-transport.js';
export type * from './core/plugins/context.js';
export type * from './core/plugins/deserializer.js';
export type * from './core/plugins/dispatcher.js';
export type * from './core/plugins/middleware.js';
export type * from './core/plugins/packager.js';
export type * from './core/plugins/serializer.js';
export type * from './core/plugins/transport.js';
export type { DescribeOptions, Page, PageContent } from './core/server/describe.js';
export type { HandlerContext, Handlers } from './core/server/handlers.js';
export type { ServerOptions } from './core/server/options.js';
export type { ErrorReport } from './core/server/report.js';
export type { DisposableServer, Server } from './core/server/server.js';
export type { Warning } from './core/message/warnings.js';
export type { TraceEvent, TraceOptions, Tracer, TraceSignal } from './core/trace/trace.js';

export { SoapDeserializer, type SoapDeserializerOptions } from './deserializer/soap-deserializer.js';
export { readXml } from './deserializer/xml-input.js';
export type { SoapSerializerOptions } from './serializer/options.js';
export { SoapSerializer } from './serializer/soap-serializer.js';

export { ContractError, type InvalidText, type Issue, ValidationError } from './schema/errors.js';
export type * from './schema/model.js';
export type { Scalars } from './schema/simple/scalars.js';
export { plainValues, type PlainValuesOptions } from './schema/values/plain-values.js';
export type { Scalar } from './schema/simple/simple-type.js';

export type { Compression } from './support/compression.js';
export type { Content } from './support/content.js';
export { ConfigurationError, LimitError } from './support/errors.js';

export { conform } from './values/conform.js';
export type { MessageOptions } from './values/options.js';
export { fromXml, type FromXmlOptions, type ReadMessage, toXml, type ToXmlOptions } from './values/xml.js';

export * from './wsdl/code-first/index.js';
export { Contract } from './wsdl/contract.js';
export type { GatherOptions, WsdlSource } from './wsdl/gather.js';
export type * from './wsdl/model.js';
export type * from './wsdl/typing.js';

export { XmlElement, type XmlElementOptions } from './xml/element.js';
export { XmlError } from './xml/errors.js';
export type { XmlAttribute } from './xml/events.js';
export type { XmlLimits } from './xml/limits.js';
export type { QName } from './xml/names.js';
export { parseXml } from './xml/parse/tree-builder.js';
export { cdata, type CData, rawXml, type RawXml } from './xml/verbatim.js';
