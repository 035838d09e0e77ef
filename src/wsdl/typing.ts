/** A value's type as it is read from a message, and the wider type that is accepted for writing one. */
export interface ValueTypes<Read = unknown, Write = unknown> {
  read: Read;
  write: Write;
}

/** The TypeScript types of one operation. `soapwright generate` writes them, and `defineService` infers them. */
export interface OperationTypes {
  input: ValueTypes;
  output: ValueTypes;
  headers: ValueTypes;
  responseHeaders: ValueTypes;
  /** The `detail` of its declared faults. */
  detail: ValueTypes;
}

/** What `Service` must be wherever it is a type parameter: `OperationTypes` by operation name. */
export type ServiceTypes<Service> = { [Name in keyof Service]: OperationTypes };

type Loose = ValueTypes<Record<string, unknown>, unknown>;
type LooseHeaders = ValueTypes<Record<string, unknown>, Record<string, unknown>>;

/** The types of a contract that was loaded without any. */
export type UntypedService = Record<
  string,
  { input: Loose; output: Loose; headers: LooseHeaders; responseHeaders: LooseHeaders; detail: Loose }
>;
