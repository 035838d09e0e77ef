import { readXml, SoapFault, ValidationError, XmlError } from 'soapwright';

/** @type {import('soapwright').Deserializer} */
export const deserializer = {
  async deserialize(payload, context) {
    const root = await readXml(payload, context);
    const expected = context.side === 'server' ? 'methodCall' : 'methodResponse';
    if (root.name !== expected) throw new XmlError(`Expected <${expected}>, got <${root.name}>`);
    const parameters = () =>
      (root.elements('params').length > 0 ? all(one(root, 'params', expected), 'param', 'params') : []).map(
        (param, i) => valueIn(param, `params[${i + 1}]`),
      );

    // A dispatcher goes by `body`, and the handler gets what `read` gives.
    if (context.side === 'server') {
      return { body: [{ name: one(root, 'methodName', expected).text.trim(), namespace: '' }], read: parameters };
    }
    return {
      body: [],
      read: () => valueIn(one(one(root, 'params', expected), 'param', 'params'), 'params[1]'),
      readFault() {
        if (root.elements('fault').length === 0) return undefined;
        const { faultCode, faultString = '' } = Object(valueIn(one(root, 'fault', expected), 'fault'));
        return new SoapFault({ code: faultCode, message: String(faultString) });
      },
    };
  },
};

const integer = (text, bits) =>
  /^[+-]?\d{1,20}$/.test(text) && BigInt.asIntN(bits, BigInt(text)) === BigInt(text) ? BigInt(text) : undefined;

const int = (text) => (integer(text, 32) === undefined ? undefined : Number(text));

/** Each gives `undefined` for a text that is not of its type. */
const SCALARS = {
  int,
  i4: int,
  i8: (text) => integer(text, 64),
  nil: (text) => (text === '' ? null : undefined),
  boolean: (text) => (/^[01]$/.test(text) ? text === '1' : undefined),
  double: (text) => (/^[\d.e+-]+$/i.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined),
  base64(text) {
    const bytes = Buffer.from(text, 'base64');
    return bytes.toString('base64') === text.replace(/\s/g, '') ? bytes : undefined;
  },
  'dateTime.iso8601'(text) {
    const iso = text.replace(/^(\d{4})-?(\d\d)-?(\d\d)(T\d\d:\d\d:\d\d)Z?$/, '$1-$2-$3$4.000Z');
    return new Date(iso).toJSON() === iso ? new Date(iso) : undefined;
  },
};

/** The value of an element's one `<value>`. */
const valueIn = (parent, path) => readValue(one(parent, 'value', path), path);

function readValue(value, path) {
  const [typed, second] = value.elements();
  if (!typed) return value.text;
  if (second || value.text.trim()) refuse(value, path, 'one type in <value>', 'more');
  const { name } = typed;
  if (name === 'array') {
    return all(one(typed, 'data', path), 'value', path).map((item, i) => readValue(item, `${path}[${i + 1}]`));
  }
  if (name === 'struct') {
    return Object.fromEntries(
      all(typed, 'member', path).map((member) => {
        const key = one(member, 'name', path).text;
        return [key, valueIn(member, `${path}/${key.slice(0, 60)}`)];
      }),
    );
  }
  if (name !== 'string' && !Object.hasOwn(SCALARS, name)) refuse(typed, path, 'a type of XML-RPC', `<${name}>`);
  if (typed.elements().length > 0) refuse(typed, path, `text in <${name}>`, 'an element');
  const read = name === 'string' ? typed.text : SCALARS[name](typed.text.trim());
  return read === undefined ? refuse(typed, path, name, JSON.stringify(typed.text.slice(0, 60))) : read;
}

function one(parent, name, path) {
  const found = parent.elements(name);
  return found.length === 1 ? found[0] : refuse(parent, path, `one <${name}>`, found.length);
}

function all(parent, name, path) {
  const stray = parent.elements().find((child) => child.name !== name);
  return stray ? refuse(stray, path, `<${name}>`, `<${stray.name}>`) : parent.elements();
}

/** A server answers a `ValidationError` or an `XmlError` from here with a Client fault. */
function refuse(element, path, expected, got) {
  throw new ValidationError(path, `expected ${expected}, got ${got}`, element.line);
}
