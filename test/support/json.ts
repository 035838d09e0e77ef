import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { createServer } from 'soapwright';
import { JsonDeserializer, JsonSerializer, PathDispatcher } from 'soapwright/json';

export const jsonServer = (options) =>
  createServer({
    deserializer: new JsonDeserializer(),
    dispatcher: new PathDispatcher(),
    serializer: new JsonSerializer(),
    ...options,
  });

/** Sends text, bytes or a value to `server.handle`. Gives the status, the headers, the text and its value. */
export async function postJson(server, url, body, { method = 'POST', ...headers } = {}) {
  const all = { 'content-type': 'application/json', ...headers };
  const raw = typeof body === 'string' || body instanceof Uint8Array || body?.[Symbol.asyncIterator];
  const response = await server.handle({
    method,
    url,
    header: (name) => all[name],
    content: raw ? body : JSON.stringify(body),
  });
  const text = await response.text();
  return { status: response.status, headers: response.headers, text, json: text ? JSON.parse(text) : undefined };
}

/** What a validator of OpenAPI says against a document. */
export async function documentErrors(document) {
  const validator = new Validator();
  const { errors } = await validator.validate(document);
  return validator.version === '3.1' ? (errors ?? []) : [`version ${validator.version}`];
}

/** Gives what Ajv says against the body of an operation's request, or of its response with some status. */
export function bodyChecker(document) {
  const ajv = addFormats(new Ajv2020({ strict: false, inlineRefs: false, code: { optimize: false } }));
  ajv.addSchema(document, 'document');
  return (operation, status, value) => {
    const type = /request|200/.test(status) ? 'json' : 'problem+json';
    const message = status === 'request' ? 'requestBody' : `responses/${status}`;
    const validate = ajv.getSchema(
      `document#/paths/~1${operation}/post/${message}/content/application~1${type}/schema`,
    );
    return validate(value) ? [] : validate.errors.map(({ instancePath, message }) => `${instancePath} ${message}`);
  };
}
