import {
  type CallContext,
  type Contract,
  createServer,
  type Message,
  type Operation,
  type Settings,
  SoapDeserializer,
  type SoapVersion,
} from '../../index.js';

/** An envelope that is held as trees, so that it can be read by any operation's definition. */
export interface Reading {
  readonly message: Message;
  readonly version: SoapVersion;
  /** Says which operation the next read is for. */
  suppose(operation: Operation): void;
}

/** The settings that a strict server would go by. */
export function settingsOf(contract: Contract): Settings {
  let settings: Settings | undefined;
  const dispatcher = { dispatch: () => undefined, prepare: (given: Settings) => void (settings = given) };
  createServer({ contract, dispatcher, limits: { untypedNodes: Infinity }, trace: [] });
  return settings!;
}

/** Throws `SoapFault` if the envelope itself is wrong. */
export async function readEnvelope(content: string | Uint8Array, settings: Settings): Promise<Reading> {
  // A client that expects no operation types nothing while it parses.
  const context: Omit<CallContext, 'definition'> & { definition: Operation | undefined } = {
    side: 'client',
    settings,
    version: '1.1',
    action: '',
    operation: '',
    definition: undefined,
    input: undefined,
    headers: {},
    responseHeaders: {},
    attachments: [],
    responseAttachments: [],
    message: undefined,
    keepXml: false,
    xml: undefined,
    signal: new AbortController().signal,
    trace: undefined,
    hold: () => undefined,
  };
  // The parts that a saved MTOM envelope refers to are not at hand.
  const payload = { header: () => undefined, content, resolve: () => new Uint8Array() };
  const message = await new SoapDeserializer({ allProblems: true }).deserialize(payload, context);
  return { message, version: context.version, suppose: (operation) => void (context.definition = operation) };
}
