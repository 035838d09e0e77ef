import type { CallContext } from '../plugins/context.js';
import type { AttachmentValues } from './attachment-values.js';

/** The key under which the core's contexts hold what only the built-in stages need. It survives `{ ...context }`. */
export const CALL_STATE = Symbol('state');

export interface CallState {
  /** Of the message that is being written, for a serializer whose wrapper did not pass it on. */
  binary: AttachmentValues | undefined;
  /** On a server: what is to be disposed when the call has ended. */
  scopes?: { dispose(): Promise<void> }[];
  /** Whether broken XML may be repaired. */
  readonly repairsXml: boolean;
  /** Whether a signature may cover the message, so that a header counts only under its very name. */
  readonly exactXml: boolean;
}

/** None for a context that someone else made. */
export const stateOf = (context: CallContext): CallState | undefined =>
  (context as { [CALL_STATE]?: CallState })[CALL_STATE];
