import { NAMESPACES } from '../../plugin.js';
import { SoapFault } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';

const OASIS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';

export const WSSE = `${OASIS}-wssecurity-secext-1.0.xsd`;
export const WSU = `${OASIS}-wssecurity-utility-1.0.xsd`;
export const WSSE11 = 'http://docs.oasis-open.org/wss/oasis-wss-wssecurity-secext-1.1.xsd';
export const DS = 'http://www.w3.org/2000/09/xmldsig#';
export const XENC = 'http://www.w3.org/2001/04/xmlenc#';
export const XENC11 = 'http://www.w3.org/2009/xmlenc11#';
export const PASSWORD_TEXT = `${OASIS}-username-token-profile-1.0#PasswordText`;
export const PASSWORD_DIGEST = `${OASIS}-username-token-profile-1.0#PasswordDigest`;
export const BASE64 = `${OASIS}-soap-message-security-1.0#Base64Binary`;
export const X509 = `${OASIS}-x509-token-profile-1.0#X509v3`;
export const PKI_PATH = `${OASIS}-x509-token-profile-1.0#X509PKIPathv1`;
export const SUBJECT_KEY_IDENTIFIER = `${OASIS}-x509-token-profile-1.0#X509SubjectKeyIdentifier`;
export const THUMBPRINT = 'http://docs.oasis-open.org/wss/oasis-wss-soap-message-security-1.1#ThumbprintSHA1';

const ADDRESSING = [NAMESPACES.addressing, 'http://schemas.xmlsoap.org/ws/2004/08/addressing'];

/** Whether an element is of either version of WS-Addressing. */
export const isAddressing = ({ namespace }: { readonly namespace: string }): boolean => ADDRESSING.includes(namespace);

/** The options name the standard's own tokens by these short names. */
export const TOKEN_NAMES: Readonly<Record<string, string>> = {
  Timestamp: `{${WSU}}Timestamp`,
  UsernameToken: `{${WSSE}}UsernameToken`,
  BinarySecurityToken: `{${WSSE}}BinarySecurityToken`,
  Signature: `{${DS}}Signature`,
};

export const expandTokenName = (name: string): string => TOKEN_NAMES[name] ?? name;

export const misconfigured = (problem: string, cause?: unknown): ConfigurationError =>
  new ConfigurationError(`wsSecurity: ${problem}.`, cause === undefined ? undefined : { cause });

type FaultCode =
  | 'UnsupportedSecurityToken'
  | 'UnsupportedAlgorithm'
  | 'InvalidSecurity'
  | 'InvalidSecurityToken'
  | 'FailedAuthentication'
  | 'FailedCheck'
  | 'SecurityTokenUnavailable'
  | 'MessageExpired';

export const securityFault = (code: FaultCode, message: string, cause?: unknown): SoapFault =>
  new SoapFault({ code: 'Client', subcodes: [`{${WSSE}}${code}`], message, cause });

interface Parent<Child> {
  readonly name: string;
  elements(name?: string, namespace?: string): Child[];
}

/** A child that may be absent. Of two, one could be checked and the other used. */
export function optional<Child>(parent: Parent<Child>, name: string, namespace: string): Child | undefined {
  const [first, second] = parent.elements(name, namespace);
  if (second) throw securityFault('InvalidSecurity', `Expected one ${name} in ${parent.name}, got a second`);
  return first;
}

export function required<Child>(parent: Parent<Child>, name: string, namespace: string): Child {
  const child = optional(parent, name, namespace);
  if (!child) throw securityFault('InvalidSecurity', `Expected a ${name} in ${parent.name}, got none`);
  return child;
}

/** Node's own decoding passes over what is not base64. */
export function decodeBase64({ name, text }: { readonly name: string; readonly text: string }): Buffer {
  const compact = text.replace(/[ \t\r\n]+/g, '');
  if (compact === '' || /[^A-Za-z0-9+/]/.test(compact.replace(/==?$/, ''))) {
    throw securityFault('InvalidSecurityToken', `Expected base64 in ${name}`);
  }
  return Buffer.from(compact, 'base64');
}
