import { fstatSync } from 'node:fs';
import {
  type Attachment,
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
import { EXIT, Failure, printable } from './failure.js';
import { connectionOf, loadContract, operationOf, readInput, type VersionFlags, type WsdlFlags } from './options.js';

interface CallFlags extends WsdlFlags, VersionFlags {
  endpoint?: string;
  soapHeaders?: string;
  full?: boolean;
  xml?: boolean;
  trace?: boolean;
}

const INLINE = /^\s*(?:[{["]|(?:-?\d[\d.eE+-]*|true|false|null)\s*$)/;

/** JSON given as itself, as a file, or as `-` for standard input. `ifEmpty` stands for no text. */
async function readJson(given: string, ifEmpty = ''): Promise<unknown> {
  const file = INLINE.test(given) ? undefined : given.replace(/^@/, '');
  try {
    return parseJson((file === undefined ? given : decodeJson(await readInput(file))).trimEnd() || ifEmpty);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const source = file === '-' ? 'standard input' : (file ?? 'the argument');
    throw new Failure(`Cannot read ${source} as JSON: ${error.message}`, EXIT.invalid);
  }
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

/** Overloads are tried in turn, as each may read the JSON in its own way. One that does not fit sends nothing. */
async function callWith(
  client: Client,
  contract: Contract,
  name: string,
  json: unknown,
  headers: unknown,
  flags: CallFlags,
) {
  const { version } = operationOf(contract, name, flags);
  const typings = new Typings(contract.schema);
  let mismatch: unknown;
  for (const operation of contract.find(name).filter((one) => one.version === version)) {
    if (operation.defect) throw operation.defect;
    const { body, headers: parts } = operation.input;
    const options = { version, headers: fromJson(headers, typings.ofParts(parts)) as SoapHeaders };
    try {
      return await client.call(uniqueName(contract, operation), fromJson(json, typings.ofBody(body)), options);
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      mismatch ??= new Failure(`Nothing was sent. ${error.message}`, EXIT.invalid);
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
  const headers = await readJson(flags.soapHeaders ?? '{}');
  if (Object.getPrototypeOf(headers ?? 0) !== Object.prototype) {
    throw new Failure('--soap-headers must be a JSON object, with a key for each header.', EXIT.usage);
  }
  const piped = input === undefined && isPiped() && !takesNothing(first, contract.schema);
  const json = await (piped ? readJson('-', '{}') : readJson(input ?? '{}'));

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
    ...(await connectionOf(flags)),
    contract,
    endpoint: flags.endpoint,
    middleware: [watch],
    trace: flags.trace ? ['transport'] : undefined,
  });
  const typings = new Typings(contract.schema);
  try {
    const reply = await callWith(client, contract, name, json, headers, flags);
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
