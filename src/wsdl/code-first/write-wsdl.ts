import { vocabulary } from '../../schema/builder/markup.js';
import { WSDL_NS } from '../../schema/compile/built-in-schemas.js';
import type { XmlElement } from '../../xml/element.js';
import { writeTree } from '../../xml/write/write-tree.js';
import { XmlWriter } from '../../xml/write/writer.js';
import { BINDING_VERSIONS } from '../definitions.js';
import type { SoapVersion } from '../model.js';
import { javaHints } from './java-hints.js';
import type { MessageOutline, OperationOutline, ServiceOutline } from './outline.js';

const HTTP_TRANSPORT = 'http://schemas.xmlsoap.org/soap/http';
const PREFIXES = { '1.1': 'soap', '1.2': 'soap12' };
const LITERAL = { use: 'literal' };

const wsdl = vocabulary('wsdl', WSDL_NS);

const bindingNamespace = (version: SoapVersion): string =>
  [...BINDING_VERSIONS].find(([, other]) => other === version)![0];
const soapOf = (version: SoapVersion) => vocabulary(PREFIXES[version], bindingNamespace(version));
const bindingName = (service: string, version: SoapVersion): string => `${service}Soap${version.replace('.', '')}`;
const about = (text: string | undefined) => (text === undefined ? undefined : wsdl('documentation', {}, [text]));

/** The WSDL of a service: wrapped document/literal, to the WS-I Basic Profile. */
export function writeWsdl(service: ServiceOutline): string {
  const { name, namespace, versions, operations } = service;
  const ports = versions.map((version) =>
    wsdl('port', { name: bindingName(name, version), binding: `tns:${bindingName(name, version)}` }, [
      soapOf(version)('address', { location: service.address }),
    ]),
  );
  const hintFor = javaHints(service.schema);
  const abstract = operations.map((operation) => abstractOperation(operation, hintFor(operation)));
  const root = wsdl('definitions', { name, targetNamespace: namespace }, [
    wsdl('types', {}, [service.schema]),
    ...messages(operations),
    wsdl('portType', { name: `${name}PortType` }, abstract),
    ...versions.map((version) => binding(service, version)),
    wsdl('service', { name }, [about(service.documentation), ...ports]),
  ]);
  root.namespaces = {
    ...Object.fromEntries(versions.map((version) => [PREFIXES[version], bindingNamespace(version)])),
    ...service.schema.namespaces,
  };

  const out = new XmlWriter(true);
  out.markup('<?xml version="1.0" encoding="UTF-8"?>\n');
  writeTree(out, root, new Map(), 0);
  out.markup('\n');
  return out.finish().toString();
}

/** No suffix ends in another, so two messages never share a name. */
function messages(operations: readonly OperationOutline[]): XmlElement[] {
  const byName = new Map<string, XmlElement>();
  const add = (name: string, part: string, element: string): unknown =>
    byName.set(name, wsdl('message', { name }, [wsdl('part', { name: part, element: `tns:${element}` })]));
  for (const { name, input, output, faults } of operations) {
    // .NET unwraps a message only if its part has this name.
    add(`${name}Request`, 'parameters', input.body);
    if (output) add(`${name}Response`, 'parameters', output.body);
    for (const header of [...input.headers, ...(output?.headers ?? [])]) add(`${header}Header`, header, header);
    for (const fault of faults) add(`${fault}Fault`, 'detail', fault);
  }
  return [...byName.values()];
}

const abstractOperation = ({ name, documentation, output, faults }: OperationOutline, hint?: XmlElement): XmlElement =>
  wsdl('operation', { name }, [
    about(documentation),
    hint,
    wsdl('input', { message: `tns:${name}Request` }),
    output && wsdl('output', { message: `tns:${name}Response` }),
    ...faults.map((fault) => wsdl('fault', { name: fault, message: `tns:${fault}Fault` })),
  ]);

function binding({ name, operations }: ServiceOutline, version: SoapVersion): XmlElement {
  const soap = soapOf(version);
  const message = (direction: string, { headers }: MessageOutline): XmlElement =>
    wsdl(direction, {}, [
      soap('body', LITERAL),
      ...headers.map((part) => soap('header', { message: `tns:${part}Header`, part, ...LITERAL })),
    ]);
  const operation = ({ name, action, input, output, faults }: OperationOutline): XmlElement =>
    wsdl('operation', { name }, [
      soap('operation', { soapAction: action, style: 'document' }),
      message('input', input),
      output && message('output', output),
      ...faults.map((fault) => wsdl('fault', { name: fault }, [soap('fault', { name: fault, ...LITERAL })])),
    ]);
  return wsdl('binding', { name: bindingName(name, version), type: `tns:${name}PortType` }, [
    soap('binding', { style: 'document', transport: HTTP_TRANSPORT }),
    ...operations.map(operation),
  ]);
}
