import { fstatSync } from 'node:fs';
import {
  type Attachment,
  type CallOptions,
  type Client,
  type ClientContext,
  type Contract,
  createClient,
  type MiddlewareHooks,
  type Operation,
  type Reply,
  type Schema,
  SoapFault,
  type SoapHeaders,
  ValidationError,
} from '../../index.js';
import { decodeJson, fromJson, parseJson } from '../../tools/json-values/read.js';
import { Typings } from '../../tools/json-values/typing.js';
import { showJson, toJson } from '../../tools/json-values/write.js';
import { uniqueName } from '../../tools/outline/outline.js';
import { portName, portOf } from '../../tools/outline/ports.js';
import { type ClientFlags, clientOptionsOf } from './client-flags.js';
import { EXIT, Failure, printable, warn } from './failure.js';
import { readInput } from './input.js';
import { loadContract, operationOf, type VersionFlags, warnOfOtherPorts, type WsdlFlags } from './options.js';
import { isXml, readXmlRequest } from './xml-request.js';

interface CallFlags extends WsdlFlags, ClientFlags, VersionFlags {
  soapHeaders?: string;
  full?: boolean;
  xml?: boolean;
  trace?: boolean;
}

const INLINE = /^\s*(?:[{["<]|(?:-?\d[\d.eE+-]*|true|false|null)\s*$)/;

/** Some input, and where it came from. */
interface Given {
  readonly source: string;
  readonly bytes: Buffer;
}

/** Input that is given as itself, as a file, or as `-` for standard input. */
async function readGiven(given: string): Promise<Given> {
  // An argument is UTF-8, whatever its XML declaration says.
  if (INLINE.test(given))
    return { source: 'the argument', bytes: Buffer.from(given.replace(/^\s*<\?xml\s[^>]*\?>/, '')) };
  const file = given.replace(/^@/, '');
  return { source: file === '-' ? 'standard input' : file, bytes: await readInput(file) };
}

/** `ifEmpty` stands for no text. */
function jsonOf({ source, bytes }: Given, ifEmpty = ''): unknown {
  try {
    return parseJson(decodeJson(bytes).trimEnd() || ifEmpty);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new Failure(`Cannot read ${source} as JSON: ${error.message}`, EXIT.invalid);
  }
}

async function readHeaders(given = '{}'): Promise<unknown> {
  const headers = jsonOf(await readGiven(given));
  if (Object.getPrototypeOf(headers ?? 0) === Object.prototype) return headers;
  throw new Failure('--soap-headers must be a JSON object, with a key for each header.', EXIT.usage);
}

function isPiped(): boolean {
  const stats = fstatSync(0);
  return stats.isFIFO() || stats.isFile() || stats.isSocket();
}

function takesNothing({ input: { body } }: Operation, schema: Schema): boolean {
  return body.every(({ element: { type } }) => {
    if (type.kind === 'simple' || type.simpleContent || type.array) return false;
    const { elements, attributes, hasWildcard } = schema.fields(type);
    return elements.length + attributes.length === 0 && !hasWildcard;
  });
}

/** The input for one operation, and its headers if they are not those of `--soap-headers`. */
type Request = (operation: Operation) => { input: unknown; headers?: CallOptions['headers'] };

/** Overloads are tried in turn, as each may read the JSON in its own way. One that does not fit sends nothing. */
async function callWith(
  client: Client,
  contract: Contract,
  overloads: readonly Operation[],
  request: Request,
  given: unknown,
) {
  const typings = new Typings(contract.schema);
  let mismatch: unknown;
  for (const operation of overloads) {
    if (operation.defect) throw operation.defect;
    const port = portName(contract, portOf(contract, operation));
    const { input, headers = fromJson(given, typings.ofParts(operation.input.headers)) as SoapHeaders } =
      request(operation);
    try {
      return await client.call(uniqueName(contract, operation), input, { port, headers });
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      const others = error.issues.slice(1).map(({ path, reason }) => `\n  ${path}: ${reason}`);
      mismatch ??= new Failure(`Nothing was sent. ${error.message}${others.join('')}`, EXIT.invalid);
    }
  }
  throw mismatch;
}

async function replyJson(reply: Reply, { output }: Operation, typings: Typings, full: boolean): Promise<unknown> {
  const bytes = new Map<Attachment, Buffer>();
  for (const attachment of reply.attachments) bytes.set(attachment, await attachment.bytes());
  const value = toJson(reply.value, typings.ofBody(output?.body ?? []), bytes) ?? null;
  if (!full) return value;
  const attachments = [...bytes].map(([{ contentId, contentType, filename, part }, content]) => {
    return { contentId, contentType, filename, part, content: content.toString('base64') };
  });
  return { value, headers: toJson(reply.headers, typings.ofParts(output?.headers ?? []), bytes), attachments };
}

/** `soapwright call`. */
export async function call(wsdl: string, name: string, input: string | undefined, flags: CallFlags): Promise<void> {
  const contract = await loadContract(wsdl, flags);
  const first = operationOf(contract, name, flags);
  if (first.defect) throw first.defect;
  const options = await clientOptionsOf(flags);
  const headers = await readHeaders(flags.soapHeaders);
  const piped = input === undefined && isPiped() && !takesNothing(first, contract.schema);
  const given = await readGiven(piped ? '-' : (input ?? '{}'));
  const lax = options.writing === 'lax';
  const xml = isXml(given.bytes) ? await readXmlRequest(contract, name, given, { soap: flags.soap, lax }) : undefined;
  if (xml?.headers && flags.soapHeaders !== undefined) {
    throw new Failure(
      'An envelope is sent as it is: put the headers into it, and leave --soap-headers out.',
      EXIT.usage,
    );
  }
  const json = xml ? undefined : jsonOf(given, piped ? '{}' : '');
  if (!xml) warnOfOtherPorts(contract, name, first);
  const { operations } = portOf(contract, first);
  const overloads = xml ? [xml.operation] : contract.find(name).filter((one) => operations.includes(one));
  const typings = new Typings(contract.schema);
  const request: Request = (operation) => xml ?? { input: fromJson(json, typings.ofBody(operation.input.body)) };

  let last: ClientContext | undefined;
  const watch: MiddlewareHooks<ClientContext> = {
    keepXml: flags.xml === true,
    around: (context, next) =>
      next().catch((error: unknown) => {
        if (!(error instanceof ValidationError) || (!context.message && error.line === undefined)) throw error;
        throw new Failure(`The service answered, but not as its contract says. ${error.message}`);
      }),
    receive: (_, context) => void (last = context),
  };
  const client = createClient({
    ...options,
    contract,
    middleware: [watch, ...(xml?.middleware ?? []), ...(options.middleware ?? [])],
    trace: flags.trace ? ['transport'] : options.trace,
    onWarning(warning, context) {
      warn(`${warning.path && `${warning.path}: `}${warning.message}`);
      return options.onWarning?.(warning, context);
    },
  });
  try {
    const reply = await callWith(client, contract, overloads, request, headers);
    try {
      if (flags.xml) return;
      console.log(showJson(await replyJson(reply, last?.definition ?? first, typings, flags.full === true)));
      if (!flags.full && reply.attachments.length > 0) console.error('soapwright: add --full to see the attachments.');
    } finally {
      await reply.dispose();
    }
  } catch (error) {
    if (!(error instanceof SoapFault)) throw error;
    const { code, subcodes, message, role } = error;
    const detail = toJson(error.detail, typings.ofParts((last?.definition ?? first).faults));
    if (!flags.xml) console.log(showJson({ fault: { code, subcodes, message, role, detail } }));
    throw new Failure(`The service answered with a ${code} fault: ${message}`, EXIT.fault);
  } finally {
    if (flags.xml && last?.xml) console.log(process.stdout.isTTY ? printable(last.xml) : last.xml);
    await client.close();
  }
}
