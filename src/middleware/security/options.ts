import type { KeyObject, X509Certificate } from 'node:crypto';
import type { CallContext, RawXml, XmlElement } from '../../public.js';
import type { PasswordOptions } from '../access/users.js';
import type { NonceStore } from './header/nonces.js';

/** The content of a certificate file in PEM or DER, or a parsed certificate. A PEM file may hold several. */
export type CertificateSource = string | Uint8Array | X509Certificate;

/** A hash function. */
export type HashName = 'sha256' | 'sha384' | 'sha512' | 'sha1';

/** How a message names a certificate, or carries it. */
export type KeyIdentifier =
  'binarySecurityToken' | 'pkiPath' | 'issuerSerial' | 'subjectKeyIdentifier' | 'thumbprint' | 'embedded' | 'x509Data';

/** The UsernameToken that a client sends. */
export interface UsernameTokenOptions {
  username: string;
  password: string;
  /** Sends a digest of the password, with a nonce, and not its text. */
  digest?: boolean;
  /** Sends a nonce beside a password's text too. */
  nonce?: boolean;
}

/** A private key and its certificate: give `key` and `cert`, or `pfx`. */
export interface KeyOptions {
  /** The private key, in PEM or as a `KeyObject`. */
  key?: string | Uint8Array | KeyObject;
  /** That key's certificate. Its issuers may come with it. */
  cert?: CertificateSource | readonly CertificateSource[];
  /** The content of a PKCS#12 file (.p12 or .pfx), which holds both. */
  pfx?: Uint8Array;
  /** Opens `key` or `pfx`. */
  passphrase?: string;
}

/** What every signature is made with. The key is RSA or ECDSA. */
export interface SignatureOptions extends KeyOptions {
  /** Signs with a key that is kept elsewhere, such as in an HSM. It takes the place of `key`, and must hash `data`. */
  signer?: (
    data: Buffer,
    details: { readonly hash: HashName; readonly signal: AbortSignal | undefined },
  ) => Uint8Array | PromiseLike<Uint8Array>;
  /** The hash of the signature. By default `sha256`. */
  algorithm?: HashName;
  /** The hash of each signed part. By default that of the signature. */
  digest?: HashName;
  /** By default `exclusive`. */
  canonicalization?: 'exclusive' | 'inclusive';
}

/** How messages are signed. */
export interface FullSignOptions extends SignatureOptions {
  /** By default `binarySecurityToken`. */
  keyIdentifier?: KeyIdentifier;
  /**
   * What is signed: `Body`, `Timestamp`, `UsernameToken`, `BinarySecurityToken`, `Addressing`, and headers or tokens as
   * `{namespace}name`. By default the Body, the Timestamp, the UsernameToken and the headers of WS-Addressing.
   */
  parts?: readonly string[];
  /** More headers to sign, as `{namespace}name`. */
  headers?: readonly string[];
}

/** Whose signatures count. Give `certificates`, `authorities` or both. */
export interface TrustedSigners {
  /** The signers' own certificates. */
  certificates?: readonly CertificateSource[];
  /** A certificate in the message counts if a path leads from it to one of these. */
  authorities?: readonly CertificateSource[];
  /** Certificates for such a path that messages do not carry. They are not trusted by themselves. */
  intermediates?: readonly CertificateSource[];
  /** Roles by the common name of a signer. Any other signer is then refused. */
  subjects?: Readonly<Record<string, readonly string[]>>;
  /** Takes SHA-1 too: in signatures, digests and certificates. */
  allowSha1?: boolean;
  /** The smallest RSA key that is taken, from 1024 up. By default 2048, but 1024 for a key in `certificates`. */
  minRsaBits?: number;
}

/** Whose signatures count, and what they must cover. */
export interface FullTrustOptions extends TrustedSigners {
  /** Headers that are refused unless they are signed, as `{namespace}name`. */
  headers?: readonly string[];
  /** Tokens in Security that are refused unless they are signed, as `UsernameToken` or `{namespace}name`. */
  tokens?: readonly string[];
  /** The addresses of this service. A message must have one of them in a signed `To` header. */
  to?: readonly string[];
  /** Takes a signature over the Timestamp and `To` alone, as WCF sends over TLS. */
  allowUnsignedBody?: boolean;
  /** Takes attachments that the signature does not cover, which is all but MTOM's. */
  allowUnsignedAttachments?: boolean;
}

/** How messages are encrypted. */
export interface EncryptOptions {
  /** The receiver's certificate, with an RSA key. On a server, `signer` means that of whoever signed the request. */
  cert: CertificateSource;
  /** By default `aes256-gcm`. */
  algorithm?: `aes${128 | 192 | 256}-${'gcm' | 'cbc'}`;
  /** RSA-OAEP with SHA-1, which is the default and which all peers know, or `rsa-oaep`, with SHA-256. */
  keyTransport?: 'rsa-oaep-mgf1p' | 'rsa-oaep';
  /** By default `issuerSerial`. */
  keyIdentifier?: Exclude<KeyIdentifier, 'pkiPath'>;
  /** With `false`, the Body stays plain. */
  body?: boolean;
  /** Headers to encrypt, as `{namespace}name`. */
  headers?: readonly string[];
  /** Tokens in Security to encrypt: `UsernameToken`, `Signature` or `{namespace}name`. */
  tokens?: readonly string[];
  /** By default `signThenEncrypt`. */
  order?: 'signThenEncrypt' | 'encryptThenSign';
  /** Sends attachments beside an encrypted envelope, though they are not encrypted. */
  allowPlainAttachments?: boolean;
}

/** The RSA key that messages are encrypted for, and what must be encrypted. */
export interface DecryptOptions extends KeyOptions {
  /** Headers that are refused unless they are encrypted, as `{namespace}name`. */
  headers?: readonly string[];
  /** With `trust`: the order in which the sender must have signed and encrypted. By default either will do. */
  order?: EncryptOptions['order'];
  /** Takes AES-CBC too, which does not show whether a message was changed. */
  allowCbc?: boolean;
  /** Takes a Body that is not encrypted. */
  allowPlainBody?: boolean;
  /** Takes attachments, though they are not encrypted. */
  allowPlainAttachments?: boolean;
}

/** The XML of tokens, such as a SAML assertion. */
export type GivenTokens = readonly (string | RawXml | XmlElement)[];

/** The options of `wsSecurity`. On a server, `users` or `verify` asks callers for a UsernameToken. */
export interface FullWsSecurityOptions extends PasswordOptions {
  /** On a client: who is calling. */
  usernameToken?: UsernameTokenOptions;
  /** Tokens to send in the Security header exactly as they are, or a function that gives them for each message. */
  tokens?: GivenTokens | ((context: CallContext) => GivenTokens | PromiseLike<GivenTokens>);
  /** Signs what is sent. */
  sign?: FullSignOptions;
  /** Refuses what arrives without a trusted signature. */
  trust?: FullTrustOptions;
  /** Encrypts what is sent. */
  encrypt?: EncryptOptions;
  /** Decrypts what arrives, and refuses plain text. */
  decrypt?: DecryptOptions;
  /** Whom the Security header that is sent is for: its `actor` in SOAP 1.1, its `role` in 1.2. */
  actor?: string;
  /** With `false`, the Security header that is sent has no `mustUnderstand`. */
  mustUnderstand?: boolean;
  /**
   * Sends a Timestamp, and on a server asks for one. `send` never asks for one. By default `sign` sends one, and
   * `trust` asks for one.
   */
  timestamp?: boolean | 'send';
  /** Milliseconds for which a message is good. By default 300,000. */
  maxAge?: number;
  /** Milliseconds by which the other side's clock may differ. By default 60,000. */
  clockSkew?: number;
  /** Gives the time by which messages are stamped and checked. By default `Date.now`. */
  clock?: () => number | Date;
  /** Milliseconds to add to that time, for a peer whose clock is wrong. */
  clockOffset?: number;
  /** On a server: where used nonces and signatures are kept. By default in memory. */
  nonces?: NonceStore;
}

/** The usual form of `FullSignOptions`: a key and a certificate, as the contents of their files. */
export interface SignOptions extends FullSignOptions {
  key: string | Uint8Array;
  cert: string | Uint8Array;
}

/** The usual form of `FullTrustOptions`: certificates as the contents of their files. */
export interface TrustOptions extends FullTrustOptions {
  certificates?: readonly (string | Uint8Array)[];
  authorities?: readonly (string | Uint8Array)[];
}

/** The usual form of `FullWsSecurityOptions`, which has the usual forms of `sign`, `trust` and `timestamp`. */
export interface WsSecurityOptions extends FullWsSecurityOptions {
  sign?: SignOptions;
  trust?: TrustOptions;
  timestamp?: boolean;
}
