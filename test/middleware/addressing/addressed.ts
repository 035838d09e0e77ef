import { readFileSync } from 'node:fs';
import { ORDERS_WSDL } from '../../support/orders.js';

export const WSA = 'http://www.w3.org/2005/08/addressing';

const NAMESPACES =
  'xmlns:wsp="http://www.w3.org/ns/ws-policy" xmlns:wsam="http://www.w3.org/2007/05/addressing/metadata" ' +
  'xmlns:wsaw="http://www.w3.org/2006/05/addressing/wsdl"';

export const REQUIRED = '<wsp:Policy><wsam:Addressing><wsp:Policy/></wsam:Addressing></wsp:Policy>';

/** The orders WSDL, with `inBinding` in both bindings and `policies` at its top. */
export const addressedWsdl = (inBinding = REQUIRED, policies = '') =>
  readFileSync(ORDERS_WSDL, 'utf8')
    .replace(/<wsdl:definitions([^>]*)>/, `<wsdl:definitions ${NAMESPACES}$1>${policies}`)
    .replace(/<wsdl:binding [^>]*>/g, `$&${inBinding}`);
