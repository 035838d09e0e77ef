import type { CallContext } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { isFlag, isFunction, isText, isTexts } from '../../support/option-kinds.js';
import { checkOptions, isRecord, type OptionKinds } from '../../support/options.js';
import { quote } from '../../support/quote.js';
import { printable } from '../../xml/write/escape.js';
import { CIPHER_NAMES } from './encryption/ciphers.js';
import type { NonceStore } from './header/nonces.js';
import { LEAST_RSA_BITS } from './keys/certificates.js';
import { KEY_IDENTIFIERS } from './keys/write-key-info.js';
import type { FullWsSecurityOptions } from './options.js';
import { HASH_NAMES } from './signature/algorithms.js';
import { misconfigured } from './standard.js';

type Kind = OptionKinds[string];

const YEAR = 365 * 24 * 3600 * 1000;
const EXPANDED_NAME = /^\{.*\}[^{}]+$/;
const SERVER_ONLY = ['users', 'verify', 'nonces'] as const;
const TASKS = [
  'usernameToken',
  'tokens',
  'users',
  'verify',
  'sign',
  'trust',
  'encrypt',
  'decrypt',
  'timestamp',
] as const;

const isXmlText = (value: unknown): boolean => isText(value) && printable(value) === value;
const oneOf = (values: readonly string[]): Kind => [
  (value) => values.includes(value as string),
  `one of ${values.join(', ')}`,
];
const namesOr = (...words: string[]): Kind => [
  (value) => isTexts(value) && value.every((name) => words.includes(name) || EXPANDED_NAME.test(name)),
  `a list of names, each as {namespace}name${words.length > 0 ? ` or one of ${words.join(', ')}` : ''}`,
];

/** A flag from the environment is a string, and "false" would turn it on. */
const FLAG: Kind = [isFlag, 'true or false'];
const FUNCTION: Kind = [isFunction, 'a function'];
const GROUP: Kind = [isRecord, 'an object'];
const DURATION: Kind = [
  (value) => typeof value === 'number' && value >= 0 && value <= YEAR,
  'milliseconds, from 0 to a year',
];
const ORDER = oneOf(['signThenEncrypt', 'encryptThenSign']);
/** For a value that is checked where it is read. */
const ANY: Kind = [() => true, ''];

const KEY_KINDS: OptionKinds = {
  key: ANY,
  cert: ANY,
  pfx: [(value) => value instanceof Uint8Array, 'the bytes of a PKCS#12 file, not its path'],
  passphrase: [isText, 'a string'],
};

export const SIGNATURE_KINDS: OptionKinds = {
  ...KEY_KINDS,
  signer: FUNCTION,
  algorithm: oneOf(HASH_NAMES),
  digest: oneOf(HASH_NAMES),
  canonicalization: oneOf(['exclusive', 'inclusive']),
};

export const SIGNERS_KINDS: OptionKinds = {
  certificates: ANY,
  authorities: ANY,
  intermediates: ANY,
  subjects: GROUP,
  allowSha1: FLAG,
  minRsaBits: [(value) => Number.isInteger(value) && (value as number) >= LEAST_RSA_BITS, `${LEAST_RSA_BITS} or more`],
};

const GROUP_KINDS = {
  usernameToken: { username: ANY, password: ANY, digest: FLAG, nonce: FLAG },
  sign: {
    ...SIGNATURE_KINDS,
    keyIdentifier: oneOf(KEY_IDENTIFIERS),
    parts: namesOr('Body', 'Timestamp', 'UsernameToken', 'BinarySecurityToken', 'Addressing'),
    headers: namesOr(),
  },
  trust: {
    ...SIGNERS_KINDS,
    headers: namesOr(),
    tokens: namesOr('UsernameToken', 'BinarySecurityToken'),
    to: [(value) => isTexts(value) && value.length > 0, 'a list of addresses'],
    allowUnsignedBody: FLAG,
    allowUnsignedAttachments: FLAG,
  },
  encrypt: {
    cert: ANY,
    algorithm: oneOf(CIPHER_NAMES),
    keyTransport: oneOf(['rsa-oaep-mgf1p', 'rsa-oaep']),
    keyIdentifier: oneOf(KEY_IDENTIFIERS.filter((name) => name !== 'pkiPath')),
    body: FLAG,
    headers: namesOr(),
    tokens: namesOr('UsernameToken', 'Signature'),
    order: ORDER,
    allowPlainAttachments: FLAG,
  },
  decrypt: {
    ...KEY_KINDS,
    headers: namesOr(),
    order: ORDER,
    allowCbc: FLAG,
    allowPlainBody: FLAG,
    allowPlainAttachments: FLAG,
  },
} satisfies Record<string, OptionKinds>;

const KINDS = {
  usernameToken: GROUP,
  tokens: [(value) => Array.isArray(value) || isFunction(value), 'a list of XML texts, or a function that gives one'],
  users: ANY,
  verify: ANY,
  sign: GROUP,
  trust: GROUP,
  encrypt: GROUP,
  decrypt: GROUP,
  actor: [(value) => isXmlText(value) && value !== '', 'a URI'],
  mustUnderstand: FLAG,
  timestamp: [(value) => isFlag(value) || value === 'send', 'true or false, or "send"'],
  maxAge: DURATION,
  clockSkew: DURATION,
  clock: FUNCTION,
  clockOffset: [Number.isFinite, 'a number of milliseconds'],
  nonces: [(value) => isFunction((value as NonceStore).claim), 'an object with the method claim(nonce, lifetime)'],
} satisfies Record<keyof FullWsSecurityOptions, Kind>;

export function checkKinds(owner: string, options: unknown, kinds: OptionKinds): void {
  checkOptions(owner, options, Object.keys(kinds), kinds);
  // A `trust` that failed to load must not turn the check off.
  const [empty] =
    Object.entries(options as object).find(([name, value]) => value === null && kinds[name] === GROUP) ?? [];
  if (empty) throw new ConfigurationError(`${owner}: "${empty}" must be an object.`);
}

export function checkSecurityOptions(options: FullWsSecurityOptions): void {
  checkKinds('wsSecurity', options, KINDS);
  for (const [name, kinds] of Object.entries(GROUP_KINDS)) {
    const group = options[name as keyof typeof GROUP_KINDS];
    if (group) checkKinds(`wsSecurity: "${name}"`, group, kinds);
  }
  if (!TASKS.some((name) => options[name])) {
    throw misconfigured(`there is nothing to do. Give one of ${TASKS.map(quote).join(', ')}`);
  }
  for (const name of ['username', 'password'] as const) {
    if (!options.usernameToken || isXmlText(options.usernameToken[name])) continue;
    throw misconfigured(`"usernameToken.${name}" must be text that XML can carry`);
  }
  checkCombination(options);
}

export const sendsHeader = ({ sign, encrypt, usernameToken, tokens, timestamp }: FullWsSecurityOptions): boolean =>
  Boolean(sign ?? encrypt ?? usernameToken ?? tokens ?? timestamp);

function checkCombination(options: FullWsSecurityOptions): void {
  const { sign, trust, encrypt, decrypt, timestamp } = options;
  const need = (holds: unknown, problem: string): void => {
    if (!holds) throw misconfigured(problem);
  };
  if (sign?.parts) need(sign.parts.length + (sign.headers?.length ?? 0), '"sign.parts" is empty');
  if (sign?.parts?.includes('Timestamp')) need(timestamp !== false, '"sign.parts" names a Timestamp, but none is sent');
  if (sign?.parts?.includes('BinarySecurityToken')) {
    const carried = ['binarySecurityToken', 'pkiPath'].includes(sign.keyIdentifier ?? 'binarySecurityToken');
    need(carried, '"sign.parts" names a BinarySecurityToken, but this "sign.keyIdentifier" sends none');
  }
  if (trust?.allowUnsignedBody)
    need((timestamp ?? true) === true, '"trust.allowUnsignedBody" must ask for a Timestamp');
  if (options.mustUnderstand !== undefined) need(sendsHeader(options), '"mustUnderstand" is for a header that is sent');
  if (decrypt?.order) need(trust, '"decrypt.order" needs "trust"');
  if (!encrypt) return;
  if (encrypt.cert === 'signer') need(trust, '"encrypt.cert" can be "signer" only with "trust"');
  if (encrypt.order) need(sign, '"encrypt.order" needs "sign"');
  if (encrypt.tokens?.includes('Signature')) need(sign, '"encrypt.tokens" names a Signature, but there is no "sign"');
  if (encrypt.tokens?.length) need(encrypt.order !== 'encryptThenSign', '"encrypt.tokens" needs "signThenEncrypt"');
  if (encrypt.body === false)
    need(encrypt.headers?.length || encrypt.tokens?.length, '"encrypt" has nothing to encrypt');
}

export function checkSide(options: FullWsSecurityOptions, side: CallContext['side']): void {
  if (side === 'client' && options.encrypt?.cert === 'signer') {
    throw misconfigured('"encrypt.cert" can be "signer" only on a server. Give the certificate of the service');
  }
  const foreign = side === 'client' ? SERVER_ONLY : (['usernameToken'] as const);
  const stray = foreign.find((name) => options[name] !== undefined);
  if (!stray) return;
  const advice = side === 'client' ? 'A client sends a "usernameToken"' : 'A server checks "users"';
  throw misconfigured(`"${stray}" is not for a ${side}. ${advice}`);
}
