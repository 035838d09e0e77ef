import { Place } from '../../schema/builder/place.js';
import { SchemaWriter } from '../../schema/builder/schema-writer.js';
import { isBuiltInNamespace } from '../../schema/compile/built-in-schemas.js';
import type { XmlElement } from '../../xml/element.js';
import { XMLNS_NS, XSI_NS } from '../../xml/names.js';
import { defaultAction } from '../addressing.js';
import type { SoapVersion } from '../model.js';
import type { OperationDefinition, ServiceDefinition } from './definition.js';

/** A request or a response, by the names of its elements. */
export interface MessageOutline {
  readonly body: string;
  readonly headers: readonly string[];
}

export interface OperationOutline {
  readonly name: string;
  readonly action: string;
  readonly documentation: string | undefined;
  readonly input: MessageOutline;
  readonly output: MessageOutline | undefined;
  readonly faults: readonly string[];
}

/** A definition that has been checked, with its types in one schema. */
export interface ServiceOutline {
  readonly name: string;
  readonly namespace: string;
  readonly documentation: string | undefined;
  readonly address: string;
  readonly versions: readonly SoapVersion[];
  readonly operations: readonly OperationOutline[];
  readonly schema: XmlElement;
}

const SERVICE_KEYS = Object.keys({
  name: 1,
  namespace: 1,
  operations: 1,
  versions: 1,
  address: 1,
  documentation: 1,
} satisfies Record<keyof ServiceDefinition, 1>);

const OPERATION_KEYS = Object.keys({
  input: 1,
  output: 1,
  headers: 1,
  responseHeaders: 1,
  faults: 1,
  action: 1,
  documentation: 1,
} satisfies Record<keyof OperationDefinition, 1>);

const URI_CHARACTERS = /^(?:[\w.~:/?#[\]@!$&'()*+,;=-]|%[\da-f]{2})*$/i;
const SOAP_NAMESPACES = /^http:\/\/(?:schemas\.xmlsoap\.org\/(?:wsdl|soap)|www\.w3\.org\/2003\/05\/soap-)/;

export function outlineOf(definition: unknown): ServiceOutline {
  const place = new Place();
  const given = place.options(definition, SERVICE_KEYS);
  const name = place.at('name').name(given.name);
  const namespace = namespaceOf(given.namespace, place.at('namespace'));
  const schema = new SchemaWriter(namespace);
  const all = place.at('operations');
  const operations = Object.entries(all.record(given.operations, 'an object of operations by name')).map(
    ([key, operation]) => operationOf(key, operation, namespace, schema, all.at(key)),
  );
  if (operations.length === 0) throw all.error('a service needs at least one operation');
  return {
    name,
    namespace,
    documentation: documentationOf(given, place),
    address: addressOf(given.address, place.at('address')),
    versions: versionsOf(given.versions, place.at('versions')),
    operations,
    schema: schema.finish(),
  };
}

function operationOf(
  name: string,
  definition: unknown,
  namespace: string,
  schema: SchemaWriter,
  place: Place,
): OperationOutline {
  const given = place.options(definition, OPERATION_KEYS);
  const elements = (key: keyof OperationDefinition): string[] =>
    Object.entries(key in given ? place.at(key).record(given[key], 'an object of elements by name') : {}).map(
      ([element, content]) => {
        schema.declare(element, content, place.at(key).at(element));
        return element;
      },
    );
  const message = (key: 'input' | 'output', body: string, headers: keyof OperationDefinition): MessageOutline => {
    // A key that is undefined, as a failed import leaves it, is a mistake and not an empty message.
    schema.declare(body, key in given ? given[key] : {}, place.at(key));
    return { body, headers: elements(headers) };
  };

  const input = message('input', place.name(name), 'headers');
  const output = 'output' in given ? message('output', `${name}Response`, 'responseHeaders') : undefined;
  const unanswered = !output && (['faults', 'responseHeaders'] as const).find((key) => elements(key).length > 0);
  if (unanswered) {
    throw place.at(unanswered).error('an operation with no output is one-way; for an empty response, give output: {}');
  }
  const { action = defaultAction(namespace, encodeURIComponent(name)) } = given;
  if (typeof action !== 'string' || !URI_CHARACTERS.test(action)) throw place.at('action').expected('a URI', action);
  return { name, action, documentation: documentationOf(given, place), input, output, faults: elements('faults') };
}

const documentationOf = ({ documentation }: { documentation?: unknown }, place: Place): string | undefined =>
  documentation === undefined ? undefined : place.at('documentation').text(documentation);

function namespaceOf(given: unknown, place: Place): string {
  if (typeof given !== 'string' || !URL.canParse(given) || !URI_CHARACTERS.test(given)) {
    throw place.expected('an absolute URI, as "urn:example:orders"', given);
  }
  if (isBuiltInNamespace(given) || given === XSI_NS || given === XMLNS_NS || SOAP_NAMESPACES.test(given)) {
    throw place.expected('a namespace of your own', given);
  }
  return given;
}

/** With none, a client asks for an `endpoint`, which is better than calling a made-up address. */
function addressOf(given: unknown, place: Place): string {
  if (given === undefined) return '';
  const url =
    (typeof given === 'string' || given instanceof URL) && URL.canParse(String(given)) ? new URL(given) : undefined;
  if (!url || (!url.host && /^\d+(\/|$)/.test(url.pathname))) {
    throw place.expected('a whole URL, as "https://example.org/orders"', given);
  }
  if (url.username || url.password) throw place.error('the WSDL would publish these credentials; give them as "auth"');
  return url.href;
}

function versionsOf(given: unknown = ['1.1'], place: Place): SoapVersion[] {
  const known = (version: unknown): version is SoapVersion => version === '1.1' || version === '1.2';
  if (Array.isArray(given) && given.length > 0 && given.every(known)) return [...new Set(given)];
  throw place.error('expected a list with "1.1", "1.2" or both');
}
