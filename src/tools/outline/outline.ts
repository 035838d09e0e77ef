import { type Contract, ContractError, type MessageDefinition, type Operation, type Schema } from '../../index.js';
import { type Member, membersOf } from './members.js';
import { plainText } from './plain-text.js';

/** A request or a response. With one part in `body`, the message's value is that part's. */
export interface MessageOutline {
  body: Member[];
  headers: Member[];
  attachments: MessageDefinition['attachments'];
}

/** An operation without its shapes. */
export interface OperationSummary {
  name: string;
  /** The name of its input, which selects one of several overloads. */
  overload?: string | undefined;
  style: string;
  action: string;
  oneWay: boolean;
  documentation: string | undefined;
  defect: string | undefined;
}

/** An operation with its shapes, unless the contract is defective there. */
export interface OperationOutline extends OperationSummary {
  request?: MessageOutline;
  response?: MessageOutline | undefined;
  faults?: { name: string; detail: Member[] }[];
}

/** The name that selects this operation, even among overloads. */
export const uniqueName = (contract: Contract<unknown>, operation: Operation): string =>
  contract.find(operation.input.name).includes(operation) ? operation.input.name : operation.name;

export function summaryOf(contract: Contract<unknown>, operation: Operation): OperationSummary {
  const { name, style, action, input, output, documentation, defect } = operation;
  const unique = uniqueName(contract, operation);
  return {
    name,
    overload: unique === name ? undefined : unique,
    style: `${style}/${input.use}`,
    action,
    oneWay: !output && !defect,
    documentation: plainText(documentation),
    defect: defect?.message,
  };
}

const messageOf = ({ body, headers, attachments }: MessageDefinition, schema: Schema): MessageOutline => ({
  body: membersOf(body, schema, body.length > 1),
  headers: membersOf(headers, schema),
  attachments,
});

/** `explain` words a defect. */
export function outlineOf(
  contract: Contract<unknown>,
  operation: Operation,
  explain = (defect: ContractError): string => defect.message,
): OperationOutline {
  const { schema } = contract;
  const { input, output, faults, defect } = operation;
  const summary = summaryOf(contract, operation);
  try {
    if (defect) throw defect;
    return {
      ...summary,
      request: messageOf(input, schema),
      response: output && messageOf(output, schema),
      faults: faults.map((fault) => ({ name: fault.name, detail: membersOf([fault], schema) })),
    };
  } catch (error) {
    if (!(error instanceof ContractError)) throw error;
    return { ...summary, defect: explain(error) };
  }
}
