import { SOAP_ENCODING_11, SOAP_ENCODING_12 } from '../../schema/compile/built-in-schemas.js';
import { XOP_NS } from '../../schema/values/rules.js';
import { ADDRESSING_NS } from '../../wsdl/addressing.js';
import { XSD_NS, XSI_NS } from '../../xml/names.js';
import { OBJECT_HEADER_NS, PERL_TYPES_NS } from './data.js';
import { ACTOR_ATTRIBUTE, ENVELOPE_NS, MEDIA_TYPES } from './soap.js';

/** The namespaces that SOAP messages use, beside those of the envelope. */
export const NAMESPACES = Object.freeze({
  xsd: XSD_NS,
  xsi: XSI_NS,
  xop: XOP_NS,
  encoding11: SOAP_ENCODING_11,
  encoding12: SOAP_ENCODING_12,
  addressing: ADDRESSING_NS,
  /** Where SOAP::Lite puts the types of objects. */
  perlTypes: PERL_TYPES_NS,
  /** The header in which SOAP::Lite brings an object's new state back. */
  perlObjects: OBJECT_HEADER_NS,
});

/** What differs between the versions of SOAP. */
export const SOAP_VERSIONS = Object.freeze({
  '1.1': { namespace: ENVELOPE_NS['1.1'], mediaType: MEDIA_TYPES['1.1'], actorAttribute: ACTOR_ATTRIBUTE['1.1'] },
  '1.2': { namespace: ENVELOPE_NS['1.2'], mediaType: MEDIA_TYPES['1.2'], actorAttribute: ACTOR_ATTRIBUTE['1.2'] },
});
