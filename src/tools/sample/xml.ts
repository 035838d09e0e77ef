import {
  ConfigurationError,
  type Contract,
  ContractError,
  createClient,
  createServer,
  type Handler,
  type Operation,
  type Packager,
  type Port,
  type ServiceTypes,
  SoapFault,
  SoapSerializer,
  TransportError,
} from '../../index.js';
import { uniqueName } from '../outline/outline.js';
import { sampleAttachments } from './attachments.js';
import { type Sample, sample, type SampleOptions } from './sample.js';

/** The options of `sampleXml`. With neither `response` nor `fault`, it gives the request. */
export interface SampleXmlOptions extends SampleOptions {
  response?: boolean;
  /** The name of a declared fault. */
  fault?: string;
}

/** A request as it would be sent. */
export interface SampleRequest {
  readonly headers: Readonly<Record<string, string>>;
  readonly xml: string;
}

const serializer = new SoapSerializer({ readable: true });

/** A sample is the envelope alone, even where the MIME binding asks for attachments beside it. */
const packager: Packager = { unpack: () => undefined, pack: () => ({ finish: (envelope) => envelope }) };

/** Narrowing costs more than a sample does, where a port has a thousand operations. */
const byPort = new WeakMap<Port, Contract>();

/** The contract with only the port that has this operation. */
function narrowed(contract: Contract<unknown>, operation: Operation): Contract {
  const port = contract.ports.find(({ operations }) => operations.includes(operation));
  if (!port) throw new ContractError(`The operation ${operation.name} is of another contract.`);
  if (!byPort.has(port)) byPort.set(port, contract.port(`${port.service}.${port.name}`) as Contract);
  return byPort.get(port)!;
}

/** Has a real client write the request, so that it has all that the contract asks for, as WS-Addressing's headers. */
export async function sampleRequest(
  whole: Contract<unknown>,
  operation: Operation,
  { input, headers }: Sample,
  endpoint?: string,
): Promise<SampleRequest> {
  const contract = narrowed(whole, operation);
  let written: SampleRequest | undefined;
  const transport = {
    send(request: { headers: SampleRequest['headers']; content: unknown }): never {
      written = { headers: request.headers, xml: Buffer.from(request.content as Uint8Array).toString() };
      throw new TransportError('A sample is not sent');
    },
  };
  const client = createClient({ contract, transport, serializer, packager, endpoint, trace: [] });
  const attachments = sampleAttachments(operation.input);
  await client.call(uniqueName(contract, operation), input, { headers, attachments }).catch((error: unknown) => {
    if (!written) throw error;
  });
  return written!;
}

async function sampleAnswer(contract: Contract, operation: Operation, request: SampleRequest, handler: Handler) {
  const { input, output, faults, documentation, defect } = operation;
  const bare = {
    ...operation,
    faults,
    documentation,
    defect,
    input: { ...input, attachments: [] },
    output: output && { ...output, attachments: [] },
  };
  let failure: unknown;
  const server = createServer({
    contract,
    serializer,
    dispatcher: { dispatch: () => ({ operation: bare, handler }) },
    onError: (error) => (failure = error),
    trace: [],
  });
  const text = await (await server.handle({ header: (name) => request.headers[name], content: request.xml })).text();
  if (failure) throw failure;
  return text;
}

/** The declared fault of this name, as a handler would throw it. */
export function sampleFault({ name: operation }: Operation, { faults }: Sample, name: string): SoapFault {
  if (Object.hasOwn(faults, name)) return new SoapFault({ message: name, detail: faults[name] });
  const names = Object.keys(faults).join(', ') || 'none';
  throw new ContractError(`${operation} has no fault "${name}". It declares: ${names}.`);
}

/** Makes a valid envelope for an operation's request, its response or one of its faults. Throws as `sample` does. */
export async function sampleXml<Service extends ServiceTypes<Service>>(
  contract: Contract<Service>,
  operation: (keyof Service & string) | Operation,
  { response, fault, ...options }: SampleXmlOptions = {},
): Promise<string> {
  if (response && fault !== undefined) throw new ConfigurationError('sampleXml takes "response" or "fault", not both.');
  const definition = typeof operation === 'string' ? contract.operation(operation) : operation;
  const values = sample(contract as Contract, definition, options);
  if (response && !definition.output) throw new ContractError(`${definition.name} is one-way: it has no response.`);
  const thrown = fault === undefined ? undefined : sampleFault(definition, values, fault);
  const request = await sampleRequest(contract, definition, values);
  if (!response && !thrown) return request.xml;

  let answered = false;
  const xml = await sampleAnswer(narrowed(contract, definition), definition, request, (_, context) => {
    answered = true;
    if (thrown) throw thrown;
    Object.assign(context.responseHeaders, values.responseHeaders);
    return values.output;
  });
  if (!answered) throw new ContractError(`Cannot make a sample of ${definition.name}; its request got ${xml}`);
  return xml;
}
