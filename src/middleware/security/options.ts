import type { CallContext } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { isTexts } from '../../support/option-kinds.js';
import { checkOptions } from '../../support/options.js';
import { quote } from '../../support/quote.js';
import { printable } from '../../xml/write/escape.js';
import type { PasswordOptions } from '../access/users.js';
import type { NonceStore } from './header/nonces.js';

/** The UsernameToken that a client sends. */
export interface UsernameTokenOptions {
  username: string;
  password: string;
  /** Sends a digest of the password, with a nonce, and not its text. */
  digest?: boolean;
  /** Sends a nonce beside a password's text too. */
  nonce?: boolean;
}

/** How messages are signed. */
export interface SignOptions {
  /** An RSA private key, in PEM. */
  key: string | Uint8Array;
  /** That key's certificate, in PEM or DER. It travels with each message. */
  cert: string | Uint8Array;
  passphrase?: string;
  /** For the signature and its digests. By default `sha256`. */
  algorithm?: 'sha256' | 'sha384' | 'sha512' | 'sha1';
  /** More headers to sign, as `{namespace}name`. Those of WS-Addressing always are. */
  headers?: readonly string[];
}

/** Whose signatures count. Give `certificates`, `authorities` or both, each in PEM or DER. */
export interface TrustOptions {
  /** The signers' own certificates. */
  certificates?: readonly (string | Uint8Array)[];
  /** A certificate in the message counts if one of these issued it directly. */
  authorities?: readonly (string | Uint8Array)[];
  /** Roles by the common name of a signer. Any other signer is then refused. */
  subjects?: Readonly<Record<string, readonly string[]>>;
  /** Headers that are refused unless they are signed, as `{namespace}name`. */
  headers?: readonly string[];
  /** Takes SHA-1 signatures and digests too. */
  allowSha1?: boolean;
  /** Takes attachments that the signature does not cover, which is all but MTOM's. */
  allowUnsignedAttachments?: boolean;
}

/** The options of `wsSecurity`. On a server, `users` or `verify` asks callers for a UsernameToken. */
export interface WsSecurityOptions extends PasswordOptions {
  /** On a client: who is calling. */
  usernameToken?: UsernameTokenOptions;
  /** Signs what is sent. */
  sign?: SignOptions;
  /** Refuses what arrives without a trusted signature. */
  trust?: TrustOptions;
  /** Sends a Timestamp, and on a server asks for one. By default `sign` sends one, and `trust` asks for one. */
  timestamp?: boolean;
  /** Milliseconds for which a message is good. By default 300,000. */
  maxAge?: number;
  /** Milliseconds by which the other side's clock may differ. By default 60,000. */
  clockSkew?: number;
  /** On a server: where used nonces and signatures are kept. By default in memory. */
  nonces?: NonceStore;
}

const SERVER_ONLY = ['users', 'verify', 'nonces'] as const;
const SHARED = ['sign', 'trust', 'timestamp', 'maxAge', 'clockSkew'] as const;
const YEAR = 365 * 24 * 3600 * 1000;

export const misconfigured = (problem: string, cause?: unknown): ConfigurationError =>
  new ConfigurationError(`wsSecurity: ${problem}.`, cause === undefined ? undefined : { cause });

/** A flag from the environment is a string, and "false" would turn it on. */
function checkGroup(path: string, group: unknown, flags: readonly string[], others: readonly string[]): void {
  if (group === undefined) return;
  if (typeof group !== 'object' || group === null) throw misconfigured(`"${path}" must be an object`);
  checkOptions(`wsSecurity${path && `: "${path}"`}`, group, [...others, ...flags]);
  for (const [name, value] of Object.entries(group)) {
    const shown = `"${path && `${path}.`}${name}"`;
    if (value === undefined) continue;
    if (flags.includes(name) && typeof value !== 'boolean') throw misconfigured(`${shown} must be true or false`);
    if (name === 'headers' && !(isTexts(value) && value.every((header) => /^\{.*\}[^{}]+$/.test(header)))) {
      throw misconfigured(`${shown} must be a list of names, each as {namespace}name`);
    }
  }
}

export function checkSecurityOptions(options: WsSecurityOptions): void {
  const { usernameToken, sign, trust, nonces } = options;
  checkGroup('', options, ['timestamp'], ['usernameToken', ...SERVER_ONLY, ...SHARED]);
  checkGroup('usernameToken', usernameToken, ['digest', 'nonce'], ['username', 'password']);
  checkGroup('sign', sign, [], ['key', 'cert', 'passphrase', 'algorithm', 'headers']);
  checkGroup(
    'trust',
    trust,
    ['allowSha1', 'allowUnsignedAttachments'],
    ['certificates', 'authorities', 'subjects', 'headers'],
  );
  if (!(usernameToken ?? sign ?? trust ?? options.users ?? options.verify ?? options.timestamp)) {
    throw misconfigured(
      'there is nothing to do. Give "usernameToken", "users", "verify", "sign", "trust" or "timestamp"',
    );
  }
  for (const name of usernameToken ? (['username', 'password'] as const) : []) {
    const text: unknown = usernameToken![name];
    if (typeof text === 'string' && printable(text) === text) continue;
    throw misconfigured(`"usernameToken.${name}" must be text that XML can carry`);
  }
  for (const name of ['maxAge', 'clockSkew'] as const) {
    const time = options[name] ?? 0;
    if (typeof time === 'number' && time >= 0 && time <= YEAR) continue;
    throw misconfigured(`"${name}" must be milliseconds, from 0 to a year, not ${quote(time)}`);
  }
  if (nonces !== undefined && typeof nonces?.claim !== 'function') {
    throw misconfigured('"nonces" must have the method claim(nonce, lifetime)');
  }
}

export function checkSide(options: WsSecurityOptions, side: CallContext['side']): void {
  const foreign = side === 'client' ? SERVER_ONLY : (['usernameToken'] as const);
  const stray = foreign.find((name) => options[name] !== undefined);
  if (!stray) return;
  const advice = side === 'client' ? 'A client sends a "usernameToken"' : 'A server checks "users"';
  throw misconfigured(`"${stray}" is not for a ${side}. ${advice}`);
}
