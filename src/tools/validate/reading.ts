import {
  type CallContext,
  type Contract,
  createServer,
  type Message,
  type Operation,
  readXml,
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

/** The settings that a server would go by. */
export function settingsOf(contract: Contract, validation: 'strict' | 'full'): Settings {
  let settings: Settings | undefined;
  const dispatcher = { dispatch: () => undefined, prepare: (given: Settings) => void (settings = given) };
  createServer({ contract, dispatcher, validation, limits: { untypedNodes: Infinity }, trace: [] });
  return settings!;
}

/** A client that expects no operation types nothing while it parses. */
function contextOf(settings: Settings): Omit<CallContext, 'definition'> & { definition: Operation | undefined } {
  return {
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
}

/** The text of an XML file in any encoding. Rejects with `XmlError`. */
export async function decodeXmlFile(content: Uint8Array, settings: Settings): Promise<string> {
  const context = { ...contextOf(settings), keepXml: true };
  await readXml({ header: () => undefined, content }, context);
  return context.xml!;
}

/** Throws `SoapFault` if the envelope itself is wrong. */
export async function readEnvelope(content: string | Uint8Array, settings: Settings): Promise<Reading> {
  const context = contextOf(settings);
  // The parts that a saved MTOM envelope refers to are not at hand.
  const payload = { header: () => undefined, content, resolve: () => new Uint8Array() };
  const message = await new SoapDeserializer({ allProblems: true }).deserialize(payload, context);
  return { message, version: context.version, suppose: (operation) => void (context.definition = operation) };
}
