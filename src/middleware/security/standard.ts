import { SoapFault } from '../../public.js';

const OASIS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';

export const WSSE = `${OASIS}-wssecurity-secext-1.0.xsd`;
export const WSU = `${OASIS}-wssecurity-utility-1.0.xsd`;
export const DS = 'http://www.w3.org/2000/09/xmldsig#';
export const XENC = 'http://www.w3.org/2001/04/xmlenc#';
export const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
export const PASSWORD_TEXT = `${OASIS}-username-token-profile-1.0#PasswordText`;
export const PASSWORD_DIGEST = `${OASIS}-username-token-profile-1.0#PasswordDigest`;
export const BASE64 = `${OASIS}-soap-message-security-1.0#Base64Binary`;
export const X509 = `${OASIS}-x509-token-profile-1.0#X509v3`;

const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';

export const ALGORITHMS = {
  sha256: { signature: `${MORE}rsa-sha256`, digest: `${XENC}sha256` },
  sha384: { signature: `${MORE}rsa-sha384`, digest: `${MORE}sha384` },
  sha512: { signature: `${MORE}rsa-sha512`, digest: `${XENC}sha512` },
  sha1: { signature: `${DS}rsa-sha1`, digest: `${DS}sha1` },
} as const;

export type Hash = keyof typeof ALGORITHMS;

type FaultCode =
  | 'UnsupportedSecurityToken'
  | 'UnsupportedAlgorithm'
  | 'InvalidSecurity'
  | 'InvalidSecurityToken'
  | 'FailedAuthentication'
  | 'FailedCheck'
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
