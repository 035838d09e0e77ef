import { WSDL_NS } from '../../schema/compile/built-in-schemas.js';
import { httpsHint, type SourceElement } from '../../schema/compile/source.js';
import type { Grammar, Rule } from '../../schema/lint/grammar.js';
import { oneOf } from '../../schema/lint/schema-grammar.js';
import { SCHEMA_NAMESPACES } from '../../schema/simple/built-in-types.js';
import { getOwn } from '../../support/own-keys.js';
import { formatName } from '../../xml/names.js';
import { ADDRESSING_ASSERTIONS } from '../addressing.js';
import { BINDING_VERSIONS, MIME_NS } from '../definitions.js';
import { isPolicyNamespace } from '../policy/assertions.js';

const HTTP_NS = 'http://schemas.xmlsoap.org/wsdl/http/';

const ENCODING = 'use encodingStyle namespace';

/** Each of these may also hold documentation. */
const DOCUMENTED: Record<string, Rule> = {
  definitions: ['name targetNamespace', 'import|types|message|portType|binding|service*'],
  import: ['namespace location!', ''],
  types: ['', ''],
  message: ['name!', 'part*'],
  part: ['name! element type', ''],
  portType: ['name!', 'operation.abstract*'],
  'operation.abstract': ['name! parameterOrder', 'input.abstract? output.abstract? fault.abstract*'],
  'input.abstract': ['name message!', ''],
  'output.abstract': ['name message!', ''],
  'fault.abstract': ['name! message!', ''],
  binding: ['name! type!', 'soap:binding? operation*'],
  operation: ['name!', 'soap:operation? input? output? fault*'],
  input: ['name', 'soap:body? soap:header*'],
  output: ['name', 'soap:body? soap:header*'],
  fault: ['name!', 'soap:fault?'],
  service: ['name!', 'port*'],
  port: ['name! binding!', 'soap:address?'],
  'soap:binding': ['style transport', ''],
  'soap:operation': ['soapAction soapActionRequired style', ''],
  'soap:body': [`parts ${ENCODING}`, ''],
  'soap:header': [`message! part! ${ENCODING}`, 'soap:headerfault*'],
  'soap:headerfault': [`message! part! ${ENCODING}`, ''],
  'soap:fault': [`name ${ENCODING}`, ''],
  'soap:address': ['location!', ''],
};

const VALUES = { style: oneOf('document', 'rpc'), use: oneOf('literal', 'encoded') };

const isUnderstood = ({ namespace }: SourceElement): boolean =>
  [MIME_NS, HTTP_NS, ...ADDRESSING_ASSERTIONS, ...SCHEMA_NAMESPACES].includes(namespace) ||
  isPolicyNamespace(namespace);

/** WSDL 1.1 with its SOAP bindings. `own` is the namespace of the document's root, which some generators leave out. */
export const wsdlGrammar = (own: string): Grammar => ({
  ordered: false,
  rules: {
    documentation: [''],
    ...Object.fromEntries(
      Object.entries(DOCUMENTED).map(([name, [attributes, children]]) => [
        name,
        [attributes, `documentation* ${children}`],
      ]),
    ),
  },
  valueOf: (attribute) => getOwn(VALUES, attribute),
  nameOf: ({ name, namespace }) =>
    namespace === own || namespace === WSDL_NS ? name : BINDING_VERSIONS.has(namespace) ? `soap:${name}` : undefined,
  foreign(node, parent) {
    if (httpsHint(node.namespace)) return httpsHint(node.namespace);
    const isSchema = SCHEMA_NAMESPACES.includes(node.namespace);
    if (isSchema && node.name !== 'annotation' && (node.name !== 'schema' || parent.name !== 'types')) {
      return `<${node.name}> is ignored here: it must stand in ${node.name === 'schema' ? '<types>' : 'a <schema>'}`;
    }
    if (parent.name === 'types' && node.name === 'schema' && !isSchema) {
      return `<${formatName(node)}> is not in the namespace of XML Schema, and is ignored`;
    }
    const required = /^\s*(true|1)\s*$/.test(node.get('required', WSDL_NS) ?? '');
    return required && !isUnderstood(node)
      ? `the extension <${formatName(node)}> is required, but is not understood`
      : undefined;
  },
});
