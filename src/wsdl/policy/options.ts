import type { SourceElement } from '../../schema/compile/source.js';
import { getOwn } from '../../support/own-keys.js';

/** Stands for an assertion that holds with no option of its own. */
const BY_DEFAULT = '';

type Table = Readonly<Record<string, string>>;

const each = (names: string, option: string): Table =>
  Object.fromEntries(names.split(' ').map((name) => [name, option]));

const SIGN = 'wsSecurity({ sign })';
const ENCRYPT = 'wsSecurity({ encrypt, decrypt })';
const USERNAME = 'wsSecurity({ usernameToken })';
const GIVEN_TOKEN = 'wsSecurity({ tokens })';
const BASIC = 'auth: { username, password }';
const DIGEST = "auth: { scheme: 'digest' }";
const NTLM = "auth: { scheme: 'ntlm' }";
const CLIENT_CERTIFICATE = 'tls: { cert, key }';
const HTTPS = "endpoint: 'https://…'";

const keyIdentifier = (kind: string): string => `wsSecurity({ sign: { keyIdentifier: '${kind}' } })`;

const suite = (bits: number, digest: string): string =>
  `wsSecurity({ sign: { algorithm: 'sha1', digest: '${digest}' }, trust: { allowSha1: true }, ` +
  `encrypt: { algorithm: 'aes${bits}-cbc' }, decrypt: { allowCbc: true } })`;

const suites = (bits: number): Table => ({
  [`Basic${bits}`]: suite(bits, 'sha1'),
  [`Basic${bits}Sha256`]: suite(bits, 'sha256'),
});

/** The suites that end in "Rsa15" are not here, as RSA-1.5 is never decrypted. */
const SECURITY: Table = {
  ...each('TransportBinding TransportToken HttpsToken', HTTPS),
  RequireClientCertificate: CLIENT_CERTIFICATE,
  HttpBasicAuthentication: BASIC,
  HttpDigestAuthentication: DIGEST,
  IncludeTimestamp: 'wsSecurity({ timestamp: true })',
  ...each('UsernameToken WssUsernameToken10 WssUsernameToken11', USERNAME),
  HashPassword: 'wsSecurity({ usernameToken: { digest: true } })',
  ...each('Nonce Created', 'wsSecurity({ usernameToken: { nonce: true } })'),
  ...each('SamlToken WssSamlV11Token10 WssSamlV11Token11 WssSamlV20Token11', GIVEN_TOKEN),
  AsymmetricBinding: 'wsSecurity({ sign, trust })',
  ...each('InitiatorToken InitiatorSignatureToken X509Token WssX509V3Token10 WssX509V3Token11', SIGN),
  ...each('SignedParts OnlySignEntireHeadersAndBody', SIGN),
  ...each('RecipientToken RecipientSignatureToken', 'wsSecurity({ trust })'),
  ...each('EncryptedParts InitiatorEncryptionToken RecipientEncryptionToken', ENCRYPT),
  ...each('WssX509PkiPathV1Token10 WssX509PkiPathV1Token11', keyIdentifier('pkiPath')),
  RequireThumbprintReference: keyIdentifier('thumbprint'),
  RequireIssuerSerialReference: keyIdentifier('issuerSerial'),
  RequireKeyIdentifierReference: keyIdentifier('subjectKeyIdentifier'),
  ProtectTokens: "wsSecurity({ sign: { parts: […, 'BinarySecurityToken'] } })",
  InclusiveC14N: "wsSecurity({ sign: { canonicalization: 'inclusive' } })",
  EncryptSignature: "wsSecurity({ encrypt: { tokens: ['Signature'] } })",
  EncryptBeforeSigning: "wsSecurity({ encrypt: { order: 'encryptThenSign' } })",
  ...suites(128),
  ...suites(192),
  ...suites(256),
  ...each('AlgorithmSuite Layout Lax Strict Wss10 Wss11', BY_DEFAULT),
  ...each('MustSupportRefKeyIdentifier MustSupportRefIssuerSerial MustSupportRefThumbprint', BY_DEFAULT),
};

/** An assertion that only holds tokens is met as its tokens are. */
const TOKEN_HOLDERS = /^(Signed)?(Endorsing)?(Encrypted)?SupportingTokens$/;

/** What nothing meets, whatever is nested in it: these need WS-Trust or keys that both sides share. */
const OUT_OF_REACH =
  /^(SymmetricBinding|IssuedToken|SecureConversationToken|SpnegoContextToken|SslContextToken|KerberosToken)$/;

const TABLES: readonly (readonly [namespace: RegExp, table: Table])[] = [
  [
    /^http:\/\/(docs\.oasis-open\.org\/ws-sx\/ws-securitypolicy\/\d+|schemas\.xmlsoap\.org\/ws\/2005\/07\/securitypolicy)$/,
    SECURITY,
  ],
  [
    /^http:\/\/www\.w3\.org\/(2007\/0[25]\/addressing\/metadata|2006\/05\/addressing\/wsdl)$/,
    each('Addressing UsingAddressing AnonymousResponses', BY_DEFAULT),
  ],
  [
    /^http:\/\/schemas\.xmlsoap\.org\/ws\/2004\/(08\/addressing\/policy|09\/policy\/addressing)$/,
    { UsingAddressing: BY_DEFAULT },
  ],
  [
    /^http:\/\/(schemas\.xmlsoap\.org\/ws\/2004\/09\/policy\/optimizedmimeserialization|www\.w3\.org\/2007\/08\/soap12-mtom-policy)$/,
    each('OptimizedMimeSerialization MTOM', 'packager: MtomPackager'),
  ],
  [
    /^http:\/\/schemas\.microsoft\.com\/ws\/06\/2004\/policy\/http$/,
    {
      BasicAuthentication: BASIC,
      DigestAuthentication: DIGEST,
      ...each('NtlmAuthentication NegotiateAuthentication', NTLM),
    },
  ],
];

const nestedIn = (node: SourceElement): SourceElement[] =>
  node.children.flatMap((child) => (/^(Policy|All|ExactlyOne)$/.test(child.name) ? nestedIn(child) : [child]));

/** The option that meets an assertion: empty if it needs none, and `undefined` if none does. */
export function optionFor(node: SourceElement, within: readonly string[], overTls: boolean): string | undefined {
  const { name, namespace } = node;
  const table = TABLES.find(([pattern]) => pattern.test(namespace))?.[1];
  if (!table || within.some((outer) => OUT_OF_REACH.test(outer))) return undefined;
  if (table !== SECURITY) return getOwn(table, name);
  if (name === 'HttpsToken' && node.flag('RequireClientCertificate')) return CLIENT_CERTIFICATE;
  // Over TLS the suite only says how strong the connection must be.
  if (within.includes('TransportBinding') && within.includes('AlgorithmSuite')) return BY_DEFAULT;
  if (!TOKEN_HOLDERS.test(name)) return getOwn(table, name);
  // Endorsing signs the Timestamp where TLS protects the message. Elsewhere it signs the signature, which nothing does.
  if (name.includes('Endorsing') && !overTls) return undefined;
  const options = nestedIn(node).map((token) => optionFor(token, [...within, name], overTls));
  return options.includes(undefined) ? undefined : [...new Set(options.filter(Boolean))].join(', ');
}
