import {
  type ClientContext,
  ConfigurationError,
  type Contract,
  ContractError,
  createClient,
  type MessageDefinition,
  type Operation,
  type ServiceTypes,
  SoapFault,
  type SoapHeaders,
  SoapSerializer,
  toXml,
  XmlElement,
} from '../../index.js';
import { formatName, SOAP_VERSIONS } from '../../plugin.js';
import { uniqueName } from '../outline/outline.js';
import { portName, portOf } from '../outline/ports.js';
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

/** The request as a client's middleware sees it, with the headers and the action that WS-Addressing adds. */
async function addressed(
  contract: Contract<unknown>,
  operation: Operation,
  { input, headers }: Sample,
  endpoint?: string,
): Promise<Pick<ClientContext, 'headers' | 'action'>> {
  if (!operation.addressing) return { headers, action: operation.action };
  const port = portOf(contract, operation);
  const address = endpoint ?? (URL.canParse(port.address ?? '') ? port.address : 'http://localhost/');
  // This middleware does not call the next step, so nothing is sent.
  const middleware = [({ headers, action }: ClientContext) => ({ headers, action })];
  const client = createClient({ contract: contract as Contract, endpoint: address, middleware, trace: [] });
  const reply = await client.call(uniqueName(contract, operation), input, { headers, port: portName(contract, port) });
  return reply.value as Pick<ClientContext, 'headers' | 'action'>;
}

/** The envelope of a request, without any attachments, and its HTTP headers. */
export async function sampleRequest(
  contract: Contract<unknown>,
  operation: Operation,
  values: Sample,
  endpoint?: string,
): Promise<SampleRequest> {
  const { headers, action } = await addressed(contract, operation, values, endpoint);
  const xml = await toXml(contract, operation, values.input, { headers, serializer });
  const type = `${SOAP_VERSIONS[operation.version].mediaType}; charset=utf-8`;
  const quoted = `"${action.replace(/["\\]/g, '\\$&')}"`;
  if (operation.version === '1.1') return { xml, headers: { 'content-type': type, soapaction: quoted } };
  return { xml, headers: { 'content-type': action ? `${type}; action=${quoted}` : type } };
}

/** WS-Addressing's headers for the answer to a request with these headers, but for those that the contract declares. */
function answerHeaders(request: SoapHeaders, action: string, declared: MessageDefinition['headers']): SoapHeaders {
  const id = Object.values(request).find((block) => block instanceof XmlElement && block.name === 'MessageID');
  if (!(id instanceof XmlElement)) return {};
  const { namespace, prefix } = id;
  const blocks = Object.entries({ Action: action, RelatesTo: id.text })
    .map(([name, text]) => new XmlElement({ name, namespace, prefix, children: [text] }))
    .filter((block) => !declared.some(({ element }) => formatName(element) === formatName(block)));
  return Object.fromEntries(blocks.map((block) => [formatName(block), block]));
}

/** The declared fault of this name, as a handler would throw it. */
export function sampleFault({ name: operation }: Operation, { faults }: Sample, name: string): SoapFault {
  if (Object.hasOwn(faults, name)) return new SoapFault({ message: name, detail: faults[name] });
  const names = Object.keys(faults).join(', ') || 'none';
  throw new ContractError(`${operation} has no fault "${name}". It declares: ${names}.`);
}

/**
 * Makes a valid envelope for an operation's request, its response or one of its faults. Throws as `sample` does.
 *
 * @example
 * const xml = await sampleXml(contract, 'GetOrder', { response: true, form: 'minimal' });
 */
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
  if (!response && !thrown) return (await sampleRequest(contract, definition, values)).xml;

  const { addressingAction } = definition.faults.find(({ name }) => name === fault) ?? definition.output!;
  const { headers: asked } = await addressed(contract, definition, values);
  const declared = thrown ? [] : definition.output!.headers;
  const headers = { ...answerHeaders(asked, addressingAction, declared), ...(!thrown && values.responseHeaders) };
  return toXml(contract, definition, values.output, { response: true, fault: thrown, headers, serializer });
}
