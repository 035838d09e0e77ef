import type { ContractError } from '../schema/errors.js';
import type { ElementDeclaration } from '../schema/model.js';

/** The versions of SOAP. */
export type SoapVersion = '1.1' | '1.2';

/** An element of a body, a header or a fault's detail, and its key in a value. */
export interface Part {
  readonly key: string;
  readonly element: ElementDeclaration;
}

/** The request or the response of an operation, as its binding puts it on the wire. */
export interface MessageDefinition {
  /** The `name` of the WSDL's input or output, which tells overloaded operations apart. */
  readonly name: string;
  readonly use: 'literal' | 'encoded';
  /**
   * The children of Body; in rpc style, the one wrapper. With one, the message's value is that element's; with
   * several or none, it is an object with their keys.
   */
  readonly body: readonly Part[];
  readonly headers: readonly Part[];
  /** Parts that the MIME binding sends as attachments. */
  readonly attachments: readonly { readonly name: string; readonly contentTypes: readonly string[] }[];
  /** Its WS-Addressing action. */
  readonly addressingAction: string;
}

/** A fault that an operation declares. Its key in `detail` is its element's name. */
export interface FaultDefinition extends Part {
  readonly name: string;
  readonly use: 'literal' | 'encoded';
  readonly addressingAction: string;
}

/** An operation, as one SOAP binding has it. */
export interface Operation {
  readonly name: string;
  readonly version: SoapVersion;
  readonly style: 'document' | 'rpc';
  /** The `soapAction`; empty if there is none. */
  readonly action: string;
  readonly input: MessageDefinition;
  /** None for a one-way operation. */
  readonly output: MessageDefinition | undefined;
  readonly faults: readonly FaultDefinition[];
  /** Whether the binding asks for WS-Addressing. */
  readonly addressing: 'required' | 'optional' | undefined;
  readonly documentation: string | undefined;
  /** Why it cannot be used, if the contract is defective where this operation touches it. */
  readonly defect: ContractError | undefined;
}

/** A SOAP port of a service. */
export interface Port {
  readonly name: string;
  readonly service: string;
  readonly binding: string;
  readonly version: SoapVersion;
  readonly address: string | undefined;
  readonly operations: readonly Operation[];
}

/** One file of a contract. */
export interface ContractDocument {
  readonly kind: 'wsdl' | 'xsd';
  /** The path or URL that it was read from. */
  readonly location: string;
  /** Why each of its imports that could not be read failed. */
  readonly failedImports?: readonly ContractError[];
  /** Its text, to be saved as UTF-8, with each import pointing to `link(target)` and its ports to `address`. */
  render(link: (target: ContractDocument) => string, address?: string): string;
}
