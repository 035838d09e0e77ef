import { SoapValues, ValidationError, XmlElement } from 'soapwright';

const NOT_XML = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

/** @type {import('soapwright').Serializer} */
export const serializer = {
  serialize({ operation, value, fault }, context) {
    let root;
    if (context.side === 'client') {
      const values = value instanceof SoapValues ? value.values : value === undefined ? [] : [value];
      root = tag('methodCall', [tag('methodName', [operation]), params(values)]);
    } else if (fault) {
      // A fault must get through, whatever its message quotes.
      const struct = { faultCode: codeOf(fault, context), faultString: fault.message.replace(NOT_XML, '\uFFFD') };
      root = tag('methodResponse', [tag('fault', [writeValue(struct, 'fault', [])])]);
    } else root = tag('methodResponse', [params([value instanceof SoapValues ? value.values : value])]);

    // In XML-RPC a fault has the status 200. One that names its own, as 401 or 413, keeps it.
    const status = fault?.status ?? 200;
    return { contentType: 'text/xml; charset=utf-8', content: `<?xml version="1.0"?>${root}`, status };
  },
};

/** The fault's own code if that is a number, and else one of those that XML-RPC servers agree on. */
function codeOf({ code }, { message, operation }) {
  if (/^-?\d+$/.test(code) && isInt(Number(code))) return Number(code);
  if (code !== 'Client') return -32500;
  if (!message) return -32600;
  return operation ? -32602 : -32601;
}

const isInt = (number) => Object.is(number | 0, number);

const tag = (name, children) => new XmlElement({ name, children });

const params = (values) =>
  tag(
    'params',
    values.map((value, i) => tag('param', [writeValue(value, `params[${i + 1}]`, [])])),
  );

function writeValue(value, path, parents) {
  const typed = (name, children) => tag('value', [tag(name, children)]);
  const refuse = (reason) => new ValidationError(path, `XML-RPC cannot carry ${reason}`);
  const inner = (item, step) => writeValue(item, path + step, [...parents, value]);
  const text = (string) => {
    const [char] = string.match(NOT_XML) ?? [];
    if (char) throw refuse(`the character ${JSON.stringify(char)}`);
    return string;
  };

  if (value === null || value === undefined) return typed('nil', []);
  if (typeof value === 'string') return typed('string', [text(value)]);
  if (typeof value === 'boolean') return typed('boolean', [value ? '1' : '0']);
  if (Number.isFinite(value)) return typed(isInt(value) ? 'int' : 'double', [Object.is(value, -0) ? '-0' : `${value}`]);
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) return typed('i8', [`${value}`]);
  if (value instanceof Uint8Array) return typed('base64', [Buffer.from(value).toString('base64')]);
  if (value instanceof Date && /^\d{4}-/.test(value.toJSON())) {
    return typed('dateTime.iso8601', [value.toJSON().slice(0, 19).replaceAll('-', '')]);
  }
  if (parents.includes(value)) throw refuse('a value that contains itself');
  if (Array.isArray(value)) {
    const items = Array.from(value, (item, i) => inner(item, `[${i + 1}]`));
    return typed('array', [tag('data', items)]);
  }
  if ([Object.prototype, null].includes(Object.getPrototypeOf(value))) {
    const member = ([key, item]) => tag('member', [tag('name', [text(key)]), inner(item, `/${key}`)]);
    return typed('struct', Object.entries(value).map(member));
  }
  throw refuse(typeof value === 'number' || typeof value === 'bigint' ? value : `this ${value.constructor?.name}`);
}
