import { SOAP_ENCODING_11, SOAP_ENCODING_12 } from '../../schema/compile/built-in-schemas.js';
import type { SoapVersion } from '../../wsdl/model.js';
import type { QName } from '../../xml/names.js';

export const ENVELOPE_NS: Readonly<Record<SoapVersion, string>> = {
  '1.1': 'http://schemas.xmlsoap.org/soap/envelope/',
  '1.2': 'http://www.w3.org/2003/05/soap-envelope',
};

export const MEDIA_TYPES: Readonly<Record<SoapVersion, string>> = { '1.1': 'text/xml', '1.2': 'application/soap+xml' };

export const RPC_NS = 'http://www.w3.org/2003/05/soap-rpc';

/** The roles that every final receiver plays. */
export const OWN_ROLES: readonly string[] = [
  'http://schemas.xmlsoap.org/soap/actor/next',
  `${ENVELOPE_NS['1.2']}/role/next`,
  `${ENVELOPE_NS['1.2']}/role/ultimateReceiver`,
];

export const NO_ROLE = `${ENVELOPE_NS['1.2']}/role/none`;

/** The version of SOAP whose envelope has this namespace. */
export const versionOf = (namespace: string): SoapVersion | undefined =>
  namespace === ENVELOPE_NS['1.1'] ? '1.1' : namespace === ENVELOPE_NS['1.2'] ? '1.2' : undefined;

export const ENCODING_NS: Readonly<Record<SoapVersion, string>> = { '1.1': SOAP_ENCODING_11, '1.2': SOAP_ENCODING_12 };

/** The attribute that says whom a header is for. */
export const ACTOR_ATTRIBUTE: Readonly<Record<SoapVersion, string>> = { '1.1': 'actor', '1.2': 'role' };

export const isEncodingNamespace = (namespace: string): boolean =>
  namespace === SOAP_ENCODING_11 || namespace === SOAP_ENCODING_12;

/** The element that holds a fault's text detail in SOAP 1.2. A client takes the text out of it again. */
export const DETAIL_TEXT: QName = { name: 'text', namespace: 'urn:soapwright:detail' };
