import { versionOf } from '../core/message/soap.js';
import type { XmlAttribute } from '../xml/events.js';

const WSU_NS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd';

/** What SOAP and WS-Security may add to an element whose schema does not expect it. */
export const isEnvelopeAttribute = ({ name, namespace }: XmlAttribute): boolean =>
  versionOf(namespace) !== undefined || (namespace === WSU_NS && name === 'Id');
