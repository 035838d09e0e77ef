import type { AnyType, XsFields, XsRead, XsWrite } from '../../schema/builder/types.js';
import type { Contract } from '../contract.js';
import type { SoapVersion } from '../model.js';

/** What an element holds: a type, or the fields of a sequence. */
type Content = AnyType | XsFields;

/** Elements by name. */
type Elements = { readonly [name: string]: Content };

/** One operation of a `ServiceDefinition`. */
export interface OperationDefinition {
  /** The request. By default it has no fields. */
  readonly input?: Content;
  /** The response; `{}` for an empty one. Without it the operation is one-way. */
  readonly output?: Content;
  /** The SOAP headers that a request may have. */
  readonly headers?: Elements;
  /** The SOAP headers that a response may have. */
  readonly responseHeaders?: Elements;
  /** What a fault's `detail` may have. */
  readonly faults?: Elements;
  /** The SOAPAction. By default the namespace, followed by the operation's name. */
  readonly action?: string;
  readonly documentation?: string;
}

export type OperationDefinitions = { readonly [name: string]: OperationDefinition };

/** What `defineService` takes. */
export interface ServiceDefinition<Operations extends OperationDefinitions = OperationDefinitions> {
  readonly name: string;
  /** The target namespace: an absolute URI, as `urn:example:orders`. */
  readonly namespace: string;
  readonly operations: Operations;
  /** Each gets a port, named as `OrdersSoap11`. By default `['1.1']`. */
  readonly versions?: readonly SoapVersion[];
  /** Where clients call when they are given no `endpoint`. */
  readonly address?: string | URL;
  readonly documentation?: string;
}

/** An inferred type is not checked for excess keys, so this turns a mistyped one into an error. */
export type NoStrayKeys<Operations> = {
  readonly [Name in keyof Operations]: { [Key in Exclude<keyof Operations[Name], keyof OperationDefinition>]: never };
};

type Value<Of> = { read: XsRead<Of>; write: XsWrite<Of> };

/** Headers or details, of which a message may have any or none. */
type ByName<Of> = {
  read: { -readonly [Name in keyof Of]?: XsRead<Of[Name]> };
  write: { -readonly [Name in keyof Of]?: XsWrite<Of[Name]> | undefined };
};

type None = Record<never, never>;

/** The `OperationTypes` of each operation. */
export type InferredService<Operations> = {
  -readonly [Name in keyof Operations]: {
    input: Value<Operations[Name] extends { input: infer Of } ? Of : None>;
    output: Operations[Name] extends { output: infer Of } ? Value<Of> : { read: undefined; write: unknown };
    headers: ByName<Operations[Name] extends { headers: infer Of } ? Of : None>;
    responseHeaders: ByName<Operations[Name] extends { responseHeaders: infer Of } ? Of : None>;
    detail: Operations[Name] extends { faults: infer Of } ? ByName<Of> : { read: unknown; write: unknown };
  };
} & {};

/** The types of a contract's operations, for `Handlers` and `Client`: `ServiceOf<typeof contract>`. */
export type ServiceOf<Of extends Contract<unknown>> = NonNullable<Of['types']>;
