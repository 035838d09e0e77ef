// The faults that SOAP 1.2 gives to errors of encoding and of rpc. SOAP 1.1 has none but Client.
import { RPC_NS } from '../../core/message/soap.js';
import { SOAP_ENCODING_12 } from '../../schema/compile/built-in-schemas.js';
import type { ValidationError } from '../../schema/errors.js';

interface FaultCodes {
  readonly code: string;
  readonly subcodes?: string[];
}

export const BAD_ARGUMENTS: FaultCodes = { code: 'Client', subcodes: [`{${RPC_NS}}BadArguments`] };
export const MISSING_ID: FaultCodes = { code: 'Client', subcodes: [`{${SOAP_ENCODING_12}}MissingID`] };
export const DUPLICATE_ID: FaultCodes = { code: 'Client', subcodes: [`{${SOAP_ENCODING_12}}DuplicateID`] };
export const UNKNOWN_ENCODING: FaultCodes = { code: 'DataEncodingUnknown' };

/** Says which fault an error is. What was said nearer to the cause stays. */
export function withFault(error: ValidationError & { fault?: FaultCodes }, fault: FaultCodes): ValidationError {
  error.fault ??= fault;
  return error;
}
