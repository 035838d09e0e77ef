import type { ContractError } from '../schema/errors.js';
import type { ElementDeclaration } from '../schema/model.js';
import type { QName } from '../xml/names.js';

export type { ContractWarning } from '../schema/lint/warnings.js';
export type { WsdlInMemory } from './load/source.js';

/** The versions of SOAP. */
export type SoapVersion = '1.1' | '1.2';

/** An element of a body, a header or a fault's detail, and its key in a value. */
export interface Part {
  readonly key: string;
  readonly element: ElementDeclaration;
  /** For a header: its own `use`, which may differ from that of its message. */
  readonly use?: 'literal' | 'encoded';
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
  /** Set on an rpc response whose parts are all in `parameterOrder`: none of them is a return value. */
  readonly returnsNothing?: boolean;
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
  /** The `soapAction`, or else the WS-Addressing action that its input declares; empty if there is neither. */
  readonly action: string;
  readonly input: MessageDefinition;
  /** None for a one-way operation. */
  readonly output: MessageDefinition | undefined;
  readonly faults: readonly FaultDefinition[];
  /** The headers in which a fault reports on a header, as `soap:headerfault` declares them. */
  readonly headerFaults: readonly Part[];
  /** The assertions of its own policy and of its messages'. Those of its port hold too. */
  readonly policy: readonly PolicyAssertion[];
  /** Whether the binding asks for WS-Addressing. */
  readonly addressing: 'required' | 'optional' | undefined;
  /** The version of WS-Addressing that it asks for. */
  readonly addressingVersion?: '1.0' | '2004/08' | undefined;
  readonly documentation: string | undefined;
  /** Why it cannot be used, if the contract is defective where this operation touches it. */
  readonly defect: ContractError | undefined;
}

/** A SOAP port of a service. */
export interface Port {
  readonly name: string;
  readonly service: string;
  readonly binding: string;
  /** The interface that it offers, as `{namespace}name`. Operations of one name in two interfaces are not the same. */
  readonly portType: string;
  readonly version: SoapVersion;
  readonly address: string | undefined;
  readonly operations: readonly Operation[];
  /** The assertions of its policy and of those of its service, binding and port type. */
  readonly policy: readonly PolicyAssertion[];
}

/** Something that a WS-Policy asks for, and how to meet it. Nothing is configured from it, but WS-Addressing. */
export interface PolicyAssertion extends QName {
  /** The names of the assertions that it is nested in, the outermost first. */
  readonly within: readonly string[];
  /** Whether the policy can be met without it. */
  readonly optional: boolean;
  /** In an operation's policy: the message that it is attached to, if it is not for the whole operation. */
  readonly message: 'input' | 'output' | 'fault' | undefined;
  /** Whether a client can meet it. */
  readonly supported: boolean;
  /** The option that meets it, such as `wsSecurity({ sign })`. None if it needs none, or is not supported. */
  readonly option: string | undefined;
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
