import {
  type CallContext,
  ConfigurationError,
  type Deserializer,
  LimitError,
  type Message,
  type MessageDefinition,
  type Payload,
  type Schema,
  SoapFault,
} from '../../index.js';
import { checkValue, clientFault, parseMediaType } from '../../plugin.js';
import { decodeJson, Digits, numberFor } from '../json-values/read.js';
import { type Typing, Typings, UNTYPED } from '../json-values/typing.js';
import { NUMBER } from '../sample/simple.js';
import { splitAttachments } from './attachments.js';
import { JsonParser } from './parse.js';

export const JSON_TYPE = 'application/json';
/** Roughly the memory that a value takes, as it is parsed and as it is checked. */
const VALUE_BYTES = 48;

const typings = new WeakMap<Schema, Typings>();

const unsupported = (message: string): SoapFault =>
  new SoapFault({ code: 'Client', message, status: 415, httpHeaders: { accept: JSON_TYPE } });

/** A page of another site can make a browser post a form or plain text, but not JSON. */
export function requireJson(payload: Payload): void {
  if (parseMediaType(payload.header('content-type')).type === JSON_TYPE) return;
  throw unsupported(`The Content-Type must be ${JSON_TYPE}`);
}

async function contentOf(payload: Payload, context: CallContext): Promise<string | Buffer> {
  const { content } = payload;
  const { xmlBytes } = context.settings.limits;
  const tooLarge = (): LimitError => new LimitError('xmlBytes', xmlBytes);
  if (Number(payload.header('content-length')) > xmlBytes) throw tooLarge();
  let size = 0;
  const count = (bytes: number): void => {
    if ((size += bytes) > xmlBytes) throw tooLarge();
    context.hold(bytes);
  };
  if (typeof content === 'string') {
    count(Buffer.byteLength(content));
    return content.replace(/^\uFEFF/, '');
  }
  const chunks: Uint8Array[] = [];
  for await (const chunk of content instanceof Uint8Array ? [content] : content) {
    count(chunk.length);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function decode(bytes: Buffer, charset = 'utf-8'): string {
  if (/^utf-?(?:8|16(?:[bl]e)?)$/i.test(charset)) return decodeJson(bytes);
  if (/^(?:iso-8859-1|latin1)$/i.test(charset)) return bytes.toString('latin1');
  // Every usual charset agrees with ASCII.
  if (bytes.every((byte) => byte < 0x80)) return bytes.toString();
  throw unsupported('JSON must be in UTF-8');
}

const notJson = (error: unknown): unknown =>
  error instanceof SyntaxError ? clientFault(`The request is not valid JSON: ${error.message}`, error) : error;

function parse(text: string, context: CallContext): unknown {
  // An operation that takes nothing needs no body.
  if (!/\S/.test(text)) return {};
  const parser = new JsonParser(text, context.settings.limits);
  try {
    const json = parser.parse();
    context.hold(parser.values * VALUE_BYTES);
    return json;
  } catch (error) {
    throw notJson(error);
  }
}

/** Lax reading takes a number where text is due, so there it must stay as it was written. */
function numberAt({ builtIns }: Typing, digits: Digits, lax: boolean): unknown {
  const number = numberFor(builtIns, digits);
  const isForText = typeof number === 'number' && builtIns.length > 0 && !builtIns.some((name) => NUMBER.test(name));
  return lax && isForText ? digits.text : number;
}

/** Gives each number the form that its type takes, in place. */
function withNumbers(json: unknown, typing: Typing, lax: boolean): unknown {
  if (json instanceof Digits) return numberAt(typing, json, lax);
  if (typeof json !== 'object' || json === null) return json;
  const container = json as Record<string, unknown>;
  const typingAt = Array.isArray(json) ? () => typing.item() : typing.keys(container.$type);
  for (const key of Object.keys(container)) {
    const item = container[key];
    if (typeof item === 'object') container[key] = withNumbers(item, typingAt(key), lax);
  }
  return json;
}

function typingOf(definition: MessageDefinition | undefined, { settings: { contract } }: CallContext): Typing {
  if (!definition || !contract) return UNTYPED;
  if (!typings.has(contract.schema)) typings.set(contract.schema, new Typings(contract.schema));
  return typings.get(contract.schema)!.ofBody(definition.body);
}

/**
 * Reads a request in JSON, and checks it against the contract. The handler gets the same value as it would from SOAP.
 *
 * @example
 * createServer({
 *   contract,
 *   handlers,
 *   deserializer: new JsonDeserializer(),
 *   dispatcher: new PathDispatcher(),
 *   serializer: new JsonSerializer(),
 * });
 */
export class JsonDeserializer implements Deserializer {
  async deserialize(payload: Payload, context: CallContext): Promise<Message> {
    if (context.side !== 'server') throw new ConfigurationError('JsonDeserializer is for a server, not a client.');
    // JSON has no version, so it takes one that the contract has.
    context.version = context.settings.contract?.ports[0]?.version ?? context.version;
    requireJson(payload);
    const content = await contentOf(payload, context);
    let text: string;
    try {
      const charset = parseMediaType(payload.header('content-type')).parameters.get('charset');
      text = typeof content === 'string' ? content : decode(content, charset);
    } catch (error) {
      throw notJson(error);
    }
    if (context.keepXml) context.xml = text;

    let attached = false;
    return {
      body: [],
      // It is parsed only now, so a wrong path or a stranger is refused first.
      read(definition) {
        const { value, attachments } = splitAttachments(parse(text, context));
        const { parts } = context.settings.limits;
        if (attachments.length > parts) throw new LimitError('parts', parts);
        if (!attached) context.attachments.push(...attachments);
        attached = true;
        const json = withNumbers(value, typingOf(definition, context), context.settings.validation === 'lax');
        return definition ? checkValue(json, definition, context, { from: 'json' }) : json;
      },
    };
  }
}
