import { ConfigurationError, Contract, type MessageDefinition, type Operation, type Schema } from '../../../index.js';
import { checkOptions } from '../../../plugin.js';
import { plainText } from '../../outline/plain-text.js';
import { ATTACHMENTS, DESCRIPTIONS } from '../attachments.js';
import { JSON_TYPE } from '../deserializer.js';
import { operationsOf } from '../dispatcher.js';
import { PROBLEM_TYPE } from '../serializer.js';
import { Components, ValueSchemas } from './components.js';
import { type JsonSchema, paragraphs, type Side } from './simple.js';

/** The options of `toOpenApi`. */
export interface OpenApiOptions {
  /** Where the JSON API is, as a URL or a path. By default, at the root of the host that serves the document. */
  url?: string | undefined;
  /** The version of the API. A WSDL has none, so by default it is `1.0.0`. */
  version?: string | undefined;
}

const STRING = { type: 'string' };

const objectOf = (properties: Record<string, JsonSchema>, required = Object.keys(properties)): JsonSchema => ({
  type: 'object',
  properties,
  required: required.length > 0 ? required : undefined,
});

const PROBLEM = {
  description: 'Problem details, as in RFC 9457.',
  ...objectOf(
    {
      type: STRING,
      title: STRING,
      status: { type: 'integer' },
      detail: { ...STRING, description: "The fault's message." },
      issues: {
        type: 'array',
        description: 'What is wrong with the request. Positions in a path count from 1.',
        items: objectOf({ path: STRING, reason: STRING }),
      },
      fault: objectOf({ code: STRING, subcodes: { type: 'array', items: STRING }, role: STRING, detail: {} }, [
        'code',
        'subcodes',
      ]),
    },
    ['type', 'title', 'status', 'detail', 'fault'],
  ),
};

const ATTACHMENT_LIST = {
  type: 'array',
  items: objectOf(
    {
      ...Object.fromEntries(DESCRIPTIONS.map((key) => [key, STRING])),
      content: { ...STRING, contentEncoding: 'base64' },
    },
    ['content'],
  ),
};

const hasAttachments = ({ attachments }: MessageDefinition): boolean => attachments.length > 0;

/** Writes the operations of one document. */
class Operations {
  readonly components = new Components();
  readonly #problem = this.components.add('Problem', () => PROBLEM);
  readonly #values = new Map<string, ValueSchemas>();
  readonly #schema: Schema;

  constructor(schema: Schema) {
    this.#schema = schema;
  }

  describe(name: string, operation: Operation): object {
    const { input, output, documentation, defect } = operation;
    const general = { operationId: name, description: plainText(documentation) };
    const problem = (description: string, schema = this.#problem): object => ({
      description,
      content: { [PROBLEM_TYPE]: { schema } },
    });
    if (defect) {
      const description = paragraphs(general.description, `Its contract is defective: ${defect.summary}`);
      return { ...general, description, deprecated: true, responses: { default: problem('It cannot be called.') } };
    }
    const json = (message: MessageDefinition, side: Side): object => ({
      [JSON_TYPE]: { schema: this.#body(message, side) },
    });
    const success = output
      ? { 200: { description: 'The answer.', content: json(output, 'response') } }
      : { 202: { description: 'Accepted. The operation has no answer.' } };
    const faulty = this.#withFaults(name, operation);
    return {
      ...general,
      requestBody: { required: true, content: json(input, 'request') },
      responses: {
        ...success,
        400: problem('The request is not valid, or the service answered with a Client fault.', faulty),
        502: problem('The service answered with a Server fault, or gave no valid answer.', faulty),
        504: problem('The service did not answer in time.'),
        default: problem('Another problem.', faulty),
      },
    };
  }

  #valuesOf(side: Side, use: MessageDefinition['use']): ValueSchemas {
    const key = `${side} ${use}`;
    if (!this.#values.has(key)) this.#values.set(key, new ValueSchemas(this.#schema, this.components, side, use));
    return this.#values.get(key)!;
  }

  #body(message: MessageDefinition, side: Side): JsonSchema {
    const values = this.#valuesOf(side, message.use);
    const more: Record<string, JsonSchema> = hasAttachments(message) ? { [ATTACHMENTS]: ATTACHMENT_LIST } : {};
    const [only, second] = message.body;
    if (!only || second) {
      const parts = Object.fromEntries(message.body.map(({ key, element }) => [key, values.element(element)]));
      return objectOf({ ...parts, ...more }, Object.keys(parts));
    }
    if (!hasAttachments(message)) return values.element(only.element);
    const { type, name } = only.element;
    return type.kind === 'complex'
      ? values.object(type, name, more)
      : objectOf({ $value: values.element(only.element), ...more });
  }

  /** A problem whose `fault.detail` may hold the operation's declared faults. */
  #withFaults(name: string, { faults }: Operation): JsonSchema {
    if (faults.length === 0) return this.#problem;
    return this.components.add(`${name}Problem`, () => {
      const declared = faults.map(
        ({ key, element, use }) => [key, this.#valuesOf('response', use).element(element)] as const,
      );
      const detail = { anyOf: [objectOf(Object.fromEntries(declared), []), STRING] };
      return { allOf: [this.#problem, objectOf({ fault: objectOf({ detail }, []) })] };
    });
  }
}

/**
 * The contract's JSON API as an OpenAPI 3.1 document, ready for `JSON.stringify`. It has none of the service's addresses.
 *
 * @example
 * await writeFile('openapi.json', JSON.stringify(toOpenApi(contract, { url: 'https://example.org/api' })));
 */
export function toOpenApi(contract: Contract<unknown>, options: OpenApiOptions = {}): Record<string, unknown> {
  if (!(contract instanceof Contract)) throw new ConfigurationError('toOpenApi takes a contract, as loadWsdl gives.');
  checkOptions('toOpenApi', options, ['url', 'version']);
  const { url = '/', version = '1.0.0' } = options;
  if (typeof url !== 'string' || typeof version !== 'string') {
    throw new ConfigurationError('toOpenApi: "url" and "version" must be strings.');
  }
  const operations = new Operations(contract.schema);
  const paths = [...operationsOf(contract)].map(
    ([name, operation]) => [`/${encodeURIComponent(name)}`, { post: operations.describe(name, operation) }] as const,
  );
  const document = {
    openapi: '3.1.0',
    'x-generator': 'soapwright',
    info: { title: contract.name, description: plainText(contract.documentation), version },
    servers: [{ url: url.replace(/(?<=.)\/$/, '') }],
    paths: Object.fromEntries(paths),
    components: { schemas: operations.components.all() },
  };
  // This drops the keys that are undefined, and parts no longer share an object.
  return JSON.parse(JSON.stringify(document)) as Record<string, unknown>;
}
