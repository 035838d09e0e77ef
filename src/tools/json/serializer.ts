import { STATUS_CODES } from 'node:http';
import {
  type CallContext,
  ConfigurationError,
  LimitError,
  type Operation,
  type OutgoingMessage,
  type Serialized,
  type Serializer,
  type SoapFault,
  ValidationError,
} from '../../index.js';
import { checkOptions, checkValue, formatName } from '../../plugin.js';
import { isRecord, joinAttachments } from './attachments.js';
import { JSON_TYPE } from './deserializer.js';
import { PlainCopy } from './plain.js';

export const PROBLEM_TYPE = 'application/problem+json';

/** The options of `JsonSerializer`. */
export interface JsonSerializerOptions {
  /** With `false`, a value is written as it is, and not checked against the contract. */
  check?: boolean | undefined;
}

function statusOf({ status, code, cause }: SoapFault): number {
  if (status !== undefined) return status;
  if (cause instanceof LimitError && cause.limit === 'handlerTime') return 504;
  return code === 'Client' ? 400 : 500;
}

/** A fault's detail, with each declared fault in it checked by its schema. */
function checkedDetail(detail: unknown, operation: Operation | undefined, context: CallContext): unknown {
  if (!operation || !isRecord(detail)) return detail;
  const entries = Object.entries(detail).map(([name, value]) => {
    const declared = operation.faults.find((fault) =>
      [fault.key, fault.name, formatName(fault.element)].includes(name),
    );
    if (!declared || value === undefined) return undefined;
    const definition = { ...operation.input, body: [declared], use: declared.use };
    return [declared.key, checkValue(value, definition, context, { to: 'json' })];
  });
  if (!entries.some(Boolean)) return detail;
  return Object.fromEntries(Object.entries(detail).map((entry, index) => entries[index] ?? entry));
}

/** Problem details, as RFC 9457 has them. */
function problemOf(fault: SoapFault, detail: unknown, status: number): object {
  const { code, subcodes, message, role, cause } = fault;
  const invalid = code === 'Client' && cause instanceof ValidationError;
  return {
    type: 'about:blank',
    title: STATUS_CODES[status] ?? 'Error',
    status,
    detail: message,
    issues: invalid ? cause.issues.map(({ path, reason }) => ({ path, reason })) : undefined,
    fault: { code, subcodes, role, detail },
  };
}

/**
 * Writes a response in JSON, once the contract has checked it, and a fault as `application/problem+json`. A `long` or
 * a `decimal` is a string, and bytes are base64.
 *
 * @example
 * createServer({ contract, handlers, serializer: new JsonSerializer() });
 */
export class JsonSerializer implements Serializer {
  readonly #check: boolean;

  constructor(options: JsonSerializerOptions = {}) {
    checkOptions('JsonSerializer', options, ['check']);
    const { check = true } = options;
    if (typeof check !== 'boolean') throw new ConfigurationError('JsonSerializer: "check" must be true or false.');
    this.#check = check;
  }

  async serialize({ definition, value, fault }: OutgoingMessage, context: CallContext): Promise<Serialized<string>> {
    if (context.side !== 'server') throw new ConfigurationError('JsonSerializer is for a server, not a client.');
    // They go into the JSON, so no packager may get them.
    const beside = context.responseAttachments.splice(0);
    const limits = definition?.output?.use === 'encoded' ? context.settings.limits : undefined;
    if (fault) {
      const detail = new PlainCopy(
        this.#check ? checkedDetail(fault.detail, definition, context) : fault.detail,
        limits,
      );
      await detail.readAttachments();
      const status = statusOf(fault);
      return { status, contentType: PROBLEM_TYPE, content: JSON.stringify(problemOf(fault, detail.value, status)) };
    }

    const output = this.#check ? definition?.output : undefined;
    const copy = new PlainCopy(output ? checkValue(value, output, context, { to: 'json' }) : value, limits);
    await copy.readAttachments();
    const others = beside.filter((attachment) => !copy.attachments.has(attachment));
    const json = others.length > 0 ? await joinAttachments(copy.value, others) : copy.value;
    return { contentType: JSON_TYPE, content: JSON.stringify(json ?? null) };
  }
}
