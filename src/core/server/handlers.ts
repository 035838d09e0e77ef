import type { OperationTypes, ServiceTypes, UntypedService } from '../../wsdl/typing.js';
import type { XmlElement } from '../../xml/element.js';
import type { SoapHeader, SoapValues } from '../message/data.js';
import type { Writable, Writing } from '../message/lax-types.js';
import type { ServerContext } from '../plugins/context.js';
import type { Handler } from '../plugins/dispatcher.js';

/** Any header can be sent or read by its `{namespace}name`. */
type UndeclaredHeaders = { [name: `{${string}}${string}`]: unknown };

type Block = SoapHeader | XmlElement;

export type ReceivedHeaders<Read> = { [Key in keyof Read]: Read[Key] } & UndeclaredHeaders;

export type SentHeaders<Write, Mode extends Writing = Writing> = {
  -readonly [Key in keyof Write]?: Writable<Write[Key], Mode> | Block | readonly Block[];
} & UndeclaredHeaders;

/** The context of a handler, with the input and the headers of its operation typed. */
export interface HandlerContext<Types extends OperationTypes, Mode extends Writing = Writing> extends Omit<
  ServerContext,
  'input' | 'headers' | 'responseHeaders'
> {
  input: Types['input']['read'];
  readonly headers: ReceivedHeaders<Types['headers']['read']>;
  readonly responseHeaders: SentHeaders<Types['responseHeaders']['write'], Mode>;
}

/** A handler may return nothing where nothing in the response is required. */
type Result<Write> = Writable<Write> | SoapValues | (Record<never, never> extends Write ? void : never);

type ResultBy<Write, Mode extends Writing> = [Mode] extends ['lax']
  ? Writable<Write, 'lax'> | SoapValues | void
  : Result<Write>;

/** Unlike a `Handler`, it may not annotate its input more narrowly than the contract does. */
type TypedHandler<Types extends OperationTypes, Mode extends Writing> = (
  input: Types['input']['read'],
  context: HandlerContext<Types, Mode>,
) => ResultBy<Types['output']['write'], Mode> | Promise<ResultBy<Types['output']['write'], Mode>>;

/** Handlers by operation name. */
export type Handlers<Service extends ServiceTypes<Service> = UntypedService, Mode extends Writing = Writing> = {
  [Name in keyof Service]?: string extends Name
    ? Handler<Service[Name]['input']['read'], Service[Name]['output']['write'] | SoapValues>
    : TypedHandler<Service[Name], Mode>;
};
