import type { Attachment } from '../core/message/attachment.js';
import { CALL_STATE, type CallState } from '../core/message/call-state.js';
import type { SoapFault } from '../core/message/fault.js';
import type { SoapHeaders } from '../core/message/headers.js';
import type { OutgoingMessage } from '../core/message/message.js';
import { addWarning, type Warning } from '../core/message/warnings.js';
import type { CallContext, Settings } from '../core/plugins/context.js';
import type { Operation, SoapVersion } from '../wsdl/model.js';

/** A call that no transport carries, for a message that is written or read by itself. */
export class OfflineCall implements CallContext {
  readonly operation: string;
  version: SoapVersion;
  action: string;
  input: unknown = undefined;
  readonly headers: SoapHeaders = {};
  readonly responseHeaders: SoapHeaders = {};
  readonly attachments: Attachment[] = [];
  readonly responseAttachments: Attachment[] = [];
  readonly message = undefined;
  readonly keepXml = false;
  xml = undefined;
  readonly trace = undefined;
  readonly warnings: Warning[] = [];
  readonly [CALL_STATE]: CallState;

  /** A server writes responses and reads requests, and a client does the reverse. */
  constructor(
    readonly side: 'server' | 'client',
    readonly settings: Settings,
    public definition: Operation | undefined,
  ) {
    this.operation = definition?.name ?? '';
    this.version = definition?.version ?? '1.1';
    this.action = definition?.action ?? '';
    this[CALL_STATE] = {
      binary: undefined,
      repairsXml: side === 'client' && settings.validation === 'lax',
      exactXml: false,
    };
  }

  get signal(): AbortSignal {
    return new AbortController().signal;
  }

  warn(path: string, message: string): void {
    addWarning(this.warnings, path, message);
  }

  hold(): void {}
}

/** The message that a call writes. */
export function outgoing(
  { side, version, operation, definition }: OfflineCall,
  value: unknown,
  headers: SoapHeaders = {},
  fault?: SoapFault,
): OutgoingMessage {
  const part = side === 'server' ? (definition!.output ?? definition!.input) : definition!.input;
  const namespace = part.body[0]?.element.namespace ?? '';
  return {
    version,
    operation,
    definition,
    namespace,
    use: part.use,
    headers: { ...headers, ...fault?.headers },
    value,
    fault,
  };
}
