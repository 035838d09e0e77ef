import type { OperationTypes, ServiceTypes, UntypedService } from '../../wsdl/typing.js';
import type { XmlElement } from '../../xml/element.js';
import type { SoapHeader, SoapValues } from '../message/data.js';
import type { ServerContext } from '../plugins/context.js';
import type { Handler } from '../plugins/dispatcher.js';

/** Any header can be sent or read by its `{namespace}name`. */
type UndeclaredHeaders = { [name: `{${string}}${string}`]: unknown };

type Block = SoapHeader | XmlElement;

export type ReceivedHeaders<Read> = { [Key in keyof Read]: Read[Key] } & UndeclaredHeaders;

export type SentHeaders<Write> = {
  -readonly [Key in keyof Write]?: Write[Key] | Block | readonly Block[];
} & UndeclaredHeaders;

/** The context of a handler, with the input and the headers of its operation typed. */
export interface HandlerContext<Types extends OperationTypes> extends Omit<
  ServerContext,
  'input' | 'headers' | 'responseHeaders'
> {
  input: Types['input']['read'];
  readonly headers: ReceivedHeaders<Types['headers']['read']>;
  readonly responseHeaders: SentHeaders<Types['responseHeaders']['write']>;
}

/** A handler may return nothing where nothing in the response is required. */
type Result<Write> = Write | SoapValues | (Record<never, never> extends Write ? void : never);

/** Unlike a `Handler`, it may not annotate its input more narrowly than the contract does. */
type TypedHandler<Types extends OperationTypes> = (
  input: Types['input']['read'],
  context: HandlerContext<Types>,
) => Result<Types['output']['write']> | Promise<Result<Types['output']['write']>>;

/** Handlers by operation name. */
export type Handlers<Service extends ServiceTypes<Service> = UntypedService> = {
  [Name in keyof Service]?: string extends Name
    ? Handler<Service[Name]['input']['read'], Service[Name]['output']['write'] | SoapValues>
    : TypedHandler<Service[Name]>;
};
