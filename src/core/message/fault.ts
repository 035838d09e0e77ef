import { SoapwrightError } from '../../support/errors.js';
import type { XmlElement } from '../../xml/element.js';
import { formatName, resolveName } from '../../xml/names.js';
import { versionOf } from './soap.js';

/** What a `SoapFault` is made from. */
export interface SoapFaultOptions<Detail = unknown> extends ErrorOptions {
  /** `Client` (or `Sender`), `Server` (or `Receiver`, the default), either with `.Subcode`, or `{namespace}Name`. */
  code?: string | undefined;
  /** From general to particular, each a name or `{namespace}Name`. */
  subcodes?: readonly string[] | undefined;
  message: string;
  /** The URI of the node that failed: `faultactor` in SOAP 1.1, `Role` in 1.2. */
  role?: string | undefined;
  /** SOAP 1.1's word for `role`. */
  actor?: string | undefined;
  /** Values by element name, a `SoapData`, an `XmlElement`, or text. A declared fault is written by its schema. */
  detail?: Detail | undefined;
  /** SOAP headers of the envelope that carries the fault. */
  headers?: Record<string, unknown> | undefined;
  /** An HTTP status other than the one that SOAP prescribes, as 401. */
  status?: number | undefined;
  httpHeaders?: Readonly<Record<string, string>> | undefined;
}

const SYNONYMS = new Map([
  ['Sender', 'Client'],
  ['Receiver', 'Server'],
]);
const STANDARD_CODE = /^(Client|Server|Sender|Receiver|MustUnderstand|VersionMismatch|DataEncodingUnknown)(\.|$)/;

export const isStandardCode = (code: string): boolean => STANDARD_CODE.test(code);

function checkFault(options: SoapFaultOptions): void {
  if (typeof options !== 'object' || options?.message === undefined)
    throw new TypeError('SoapFault takes an object with a message, as { code: "Client", message }');
  const { role, actor = role } = options;
  if (role !== undefined && role !== actor) throw new TypeError('A SoapFault takes "role" or "actor", not both');
  const status = String(options.status ?? 500);
  if (!/^[2-5]\d\d$/.test(status) || /204|205|304/.test(status))
    throw new TypeError(`A SoapFault's status must be an HTTP status that allows a body, not ${status}`);
}

/**
 * A SOAP fault: what a handler throws, and what a client's call rejects with.
 *
 * @example
 * throw new SoapFault({ code: 'Client', message: 'No such order', detail: { OrderNotFound: { id } } });
 */
export class SoapFault<Detail = unknown> extends SoapwrightError {
  override readonly name = 'SoapFault';
  /** `Client` and `Server` in both versions of SOAP. */
  readonly code: string;
  readonly subcodes: readonly string[];
  readonly role: string | undefined;
  readonly detail: Detail | undefined;
  readonly headers: Record<string, unknown>;
  readonly status: number | undefined;
  readonly httpHeaders: Readonly<Record<string, string>> | undefined;

  constructor(options: SoapFaultOptions<Detail>) {
    checkFault(options);
    super(options.message, options.cause === undefined ? undefined : { cause: options.cause });
    const given = String(options.code ?? 'Server').replace(/^(?:soap|soapenv|soap-env|env|s):/i, '');
    const [code = '', ...dotted] = isStandardCode(given) ? given.split('.') : [given];
    this.code = SYNONYMS.get(code) ?? code;
    this.subcodes = [...dotted, ...[options.subcodes ?? []].flat()];
    this.role = options.role ?? options.actor;
    this.detail = options.detail;
    this.headers = options.headers ?? {};
    this.status = options.status;
    this.httpHeaders = options.httpHeaders;
  }
}

const RECEIVED = new WeakSet<SoapFault>();

/** Marks a fault as another service's answer to a client. */
export function received(fault: SoapFault, status: number): SoapFault {
  RECEIVED.add(fault);
  return Object.assign(fault, { status });
}

/**
 * The fault as a server may send it. The status and headers of one that was received belong to the other exchange, and
 * may hold its session. So does a complaint about the envelope, which this server's caller did not write.
 */
export function withoutForeignDetails(fault: SoapFault): SoapFault {
  if (!RECEIVED.has(fault)) return fault;
  const { code, subcodes, message, role, detail } = fault;
  const own = /^(MustUnderstand|VersionMismatch|DataEncodingUnknown)$/.test(code) ? 'Server' : code;
  return new SoapFault({ code: own, subcodes, message, role, detail, cause: fault });
}

/** A fault that blames the caller. */
export const clientFault = (message: string, cause?: unknown): SoapFault =>
  new SoapFault({ code: 'Client', message, cause });

/** Reads a Fault element of either version. Children are found by local name, since peers qualify them at will. */
export function readFault(
  fault: XmlElement,
  readDetail: (detail: XmlElement) => unknown,
  headers?: Record<string, unknown>,
): SoapFault {
  const child = (parent: XmlElement | undefined, ...names: string[]): XmlElement | undefined =>
    parent?.elements().find(({ name }) => names.includes(name));
  const codes: string[] = [];
  for (let code = child(fault, 'faultcode', 'Code'); code; code = child(code, 'Subcode')) {
    const value = child(code, 'Value') ?? code;
    const name = resolveName(value.text, value);
    codes.push(!name ? value.text.trim() : versionOf(name.namespace) ? name.name : formatName(name));
  }
  const reason = child(fault, 'faultstring', 'Reason');
  const detail = child(fault, 'detail', 'Detail');
  return new SoapFault({
    code: codes[0] || undefined,
    subcodes: codes.slice(1),
    message: (child(reason, 'Text') ?? reason)?.text ?? '',
    role: (child(fault, 'faultactor', 'Role') ?? child(fault, 'Node'))?.text.trim() || undefined,
    detail: detail && readDetail(detail),
    headers,
  });
}
