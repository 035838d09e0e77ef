import { ValidationError } from '../../schema/errors.js';
import { BrokenStreamError, LimitError, NeverFitsError } from '../../support/errors.js';
import { isPromise } from '../../support/promises.js';
import type { SoapVersion } from '../../wsdl/model.js';
import { XmlElement } from '../../xml/element.js';
import { XmlError } from '../../xml/errors.js';
import { parseFragment, SoapData } from '../message/data.js';
import { clientFault, readFault, SoapFault, type SoapFaultOptions, withoutForeignDetails } from '../message/fault.js';
import { naming } from '../message/headers.js';
import { ENVELOPE_NS, RPC_NS, versionOf } from '../message/soap.js';
import type { ServerContext } from '../plugins/context.js';
import type { SoapRequest } from '../plugins/transport.js';

const LIMIT_STATUS = new Map([
  ['xmlBytes', 413],
  ['attachmentBytes', 413],
  ['bytesInFlight', 413],
  ['receiveTime', 408],
]);

const APPLICATION_ERROR = 'Application error';

/**
 * The fault for an error met while reading a request. The same classes of error mean a bug when a handler throws
 * them, so they are turned into faults only here.
 */
export function toClientFault(error: unknown): unknown {
  if (error instanceof LimitError) {
    const busy = error.limit === 'bytesInFlight' && !(error instanceof NeverFitsError);
    return new SoapFault({
      code: busy ? 'Server' : 'Client',
      message: error.message,
      cause: error,
      status: busy ? 503 : LIMIT_STATUS.get(error.limit),
      httpHeaders: busy ? { 'retry-after': '1' } : undefined,
    });
  }
  const theirs = error instanceof XmlError || error instanceof ValidationError || error instanceof BrokenStreamError;
  return theirs ? clientFault(error.message, error) : error;
}

/** The fault that a thrown value stands for; none if it is an unexpected error. */
export function intendedFault(thrown: unknown): SoapFault | undefined {
  if (thrown instanceof SoapFault) return withoutForeignDetails(thrown);
  if (typeof thrown === 'string') return new SoapFault({ message: thrown });
  if (thrown instanceof SoapData) return new SoapFault({ message: APPLICATION_ERROR, detail: thrown });
  const { serialize } = Object(thrown) as { serialize?: () => unknown };
  if (typeof serialize !== 'function') return undefined;
  const xml = serialize.call(thrown);
  if (isPromise(xml)) xml.then(undefined, () => undefined);
  // The errors of some libraries have a `serialize` that gives no XML. They are unexpected errors like any other.
  if (typeof xml !== 'string' && !(xml instanceof XmlElement) && !Buffer.isBuffer(xml)) return undefined;
  const nodes = parseFragment(String(xml));
  const [root] = nodes.filter((node) => node instanceof XmlElement);
  if (root?.name === 'Fault' && (root.namespace === '' || versionOf(root.namespace))) {
    return readFault(root, (detail) => detail.children);
  }
  return new SoapFault({ message: APPLICATION_ERROR, detail: nodes });
}

/** A handler that gives up because its caller has gone did as it was asked, so that is no unexpected error. */
export function abandonedFault(thrown: unknown, { signal }: SoapRequest): SoapFault | undefined {
  if (!signal?.aborted) return undefined;
  // Node's own functions reject with an error of theirs, which has the signal's reason as its cause.
  const gaveUp = thrown === signal.reason || (thrown instanceof Error && thrown.cause === signal.reason);
  return gaveUp ? new SoapFault({ message: 'The caller has gone', cause: thrown }) : undefined;
}

export function versionMismatch(got: string, supported: readonly SoapVersion[]): SoapFault {
  const children = supported
    .toReversed()
    .map((version) => naming('SupportedEnvelope', { name: 'Envelope', namespace: ENVELOPE_NS[version] }));
  return new SoapFault({
    code: 'VersionMismatch',
    message: `Expected a SOAP ${supported.join(' or ')} Envelope, got ${got}`,
    headers: { Upgrade: new XmlElement({ name: 'Upgrade', namespace: ENVELOPE_NS['1.2'], prefix: 'env', children }) },
  });
}

/** The same for a request's value. SOAP 1.2 has codes of its own for bad arguments and for flaws in its encoding. */
export function toInputFault(error: unknown, { version, definition }: ServerContext): unknown {
  if (version !== '1.2' || !(error instanceof ValidationError)) return toClientFault(error);
  const usual = { code: 'Client', subcodes: definition?.style === 'rpc' ? [`{${RPC_NS}}BadArguments`] : [] };
  const { fault = usual } = error as { fault?: Pick<SoapFaultOptions, 'code' | 'subcodes'> };
  return new SoapFault({ ...fault, message: error.message, cause: error });
}
