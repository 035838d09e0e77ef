import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { loadWsdl } from 'soapwright';
import { temporaryFolder } from '../support/peers.js';
import { rawServer } from '../support/raw-server.js';

const PREFIXES = 'xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" xmlns:o="urn:o"';

/** A WSDL in `urn:t`, in which the first item stands on line 2, and each next on its own. */
export const definitions = (...lines) =>
  [
    `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" ` +
      `xmlns:soap12="http://schemas.xmlsoap.org/wsdl/soap12/" ${PREFIXES} targetNamespace="urn:t">`,
    ...lines,
    '</definitions>',
  ].join('\n');

/** A schema, laid out in the same way. */
export const schema = (namespace, ...lines) =>
  [`<xs:schema ${PREFIXES}${namespace && ` targetNamespace="${namespace}"`}>`, ...lines, '</xs:schema>'].join('\n');

export const types = (...lines) => `<types>${schema('urn:t', ...lines).replaceAll('\n', '')}</types>`;

export const port = (name, binding = 'B', prefix = 'soap') =>
  `<port name="${name}" binding="t:${binding}"><${prefix}:address location="http://127.0.0.1:9/${name}"/></port>`;

export const SERVICE = `<service name="S">${port('Port')}</service>`;

/** Messages, a port type and the binding `B`, on one line, for operations that each echo the element given. */
export function echoing(elements) {
  const each = (make) => Object.entries(elements).map(make).join('');
  return (
    each(([name, element]) => `<message name="${name}"><part name="body" element="${element}"/></message>`) +
    `<portType name="P">${each(([name]) => `<operation name="${name}"><input message="t:${name}"/><output message="t:${name}"/></operation>`)}</portType>` +
    `<binding name="B" type="t:P"><soap:binding/>${each(([name]) => `<operation name="${name}"/>`)}</binding>`
  );
}

/** A WSDL whose operation `Echo` needs `o:item` from this location, and whose `Own` needs nothing from elsewhere. */
export const importing = (location) =>
  definitions(
    types(
      `<xs:import namespace="urn:o"${location ? ` schemaLocation="${location}"` : ''}/>`,
      '<xs:element name="own" type="xs:int"/>',
    ),
    echoing({ Echo: 'o:item', Own: 't:own' }),
  );

export const ITEM = schema('urn:o', '<xs:element name="item" type="xs:int"/>');

/** Saves files in a new folder, and gives a function from a name to its path. */
export function saved(files) {
  const folder = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return (name) => join(folder, name);
}

const caseUrl = (name) => new URL(`cases/${name}.wsdl`, import.meta.url);

export const caseText = (name) => readFileSync(caseUrl(name), 'utf8');

export const loadCase = (name) => loadWsdl(caseUrl(name));

/** Loads the first of these files. */
export const loadFiles = (files, options?) => loadWsdl(saved(files)(Object.keys(files)[0]), options);

/** Serves files by their path and query, on loopback. A function answers for itself. */
export const hosted = (files) =>
  rawServer((request, response) => {
    const file = files[request.url.slice(1)];
    if (typeof file === 'function') file(request, response);
    else response.writeHead(file === undefined ? 404 : 200).end(file);
  });

/** The name of the built-in type that an operation's request comes down to. It throws the operation's defect. */
export function builtInOf(contract, name = 'Echo') {
  const { defect, input } = contract.operation(name);
  if (defect) throw defect;
  return input.body[0].element.type.builtIn;
}
