// The three messages of NTLMv2, by the names that Microsoft's [MS-NLMP] gives them. NTLMv1 and LM are never sent.
import { createHash, createHmac, randomBytes } from 'node:crypto';
import type { PasswordAuthentication } from '../../../public.js';
import { cannotAnswer } from './challenges.js';
import { md4 } from './md4.js';

const SIGNATURE = Buffer.from('NTLMSSP\0');
/** No Windows version, and revision 15 of the protocol. */
const VERSION = Buffer.from([0, 0, 0, 0, 0, 0, 0, 15]);

const FLAGS = {
  unicode: 0x1,
  oem: 0x2,
  requestTarget: 0x4,
  ntlm: 0x200,
  alwaysSign: 0x8000,
  extendedSessionSecurity: 0x8_0000,
  targetInfo: 0x80_0000,
  version: 0x200_0000,
  keys128: 0x2000_0000,
  keys56: 0x8000_0000,
};
const OUR_FLAGS = Object.values(FLAGS).reduce((all, flag) => all + flag);

/** The attributes in the target information. */
const AV = { end: 0, flags: 6, timestamp: 7, targetName: 9, channelBindings: 10 };
const HAS_MIC = 2;
const MIC_OFFSET = 72;
const MILLISECONDS_FROM_1601_TO_1970 = 11_644_473_600_000n;

const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');
const hmac = (key: Buffer, ...parts: Buffer[]): Buffer => createHmac('md5', key).update(Buffer.concat(parts)).digest();

function littleEndian(value: number | bigint, bytes: number): Buffer {
  const buffer = Buffer.alloc(8);
  buffer.writeBigUInt64LE(BigInt(value));
  return buffer.subarray(0, bytes);
}

/** The first message, which names nobody. */
export const NEGOTIATE_MESSAGE = Buffer.concat([
  SIGNATURE,
  littleEndian(1, 4),
  littleEndian(OUR_FLAGS - FLAGS.targetInfo, 4),
  fieldAt(40, 0),
  fieldAt(40, 0),
  VERSION,
]);

function fieldAt(offset: number, length: number): Buffer {
  return Buffer.concat([littleEndian(length, 2), littleEndian(length, 2), littleEndian(offset, 4)]);
}

export const isChallengeMessage = (message: Buffer): boolean =>
  message.length >= 32 && message.subarray(0, 8).equals(SIGNATURE) && message.readUInt32LE(8) === 2;

function targetInfoOf(challenge: Buffer): Map<number, Buffer> {
  const attributes = new Map<number, Buffer>();
  if (challenge.length < 48 || !(challenge.readUInt32LE(20) & FLAGS.targetInfo)) return attributes;
  const start = challenge.readUInt32LE(44);
  const end = start + challenge.readUInt16LE(40);
  const broken = (): Error => cannotAnswer("The server's NTLM challenge is cut short");
  if (end > challenge.length) throw broken();
  for (let offset = start; offset + 4 <= end && challenge.readUInt16LE(offset) !== AV.end;) {
    const next = offset + 4 + challenge.readUInt16LE(offset + 2);
    if (next > end) throw broken();
    attributes.set(challenge.readUInt16LE(offset), challenge.subarray(offset + 4, next));
    offset = next;
  }
  return attributes;
}

/** Windows changes each character by itself, so "ß" does not become "SS". */
const upperCase = (text: string): string =>
  text.replace(/./g, (character) => (character.toUpperCase().length === 1 ? character.toUpperCase() : character));

/** What a login is for. */
interface Target {
  /** The service's name, as `HTTP/mail.example.org`. */
  readonly name: string;
  readonly channelBinding: Buffer | undefined;
}

/** The third message, which answers the server's challenge. */
export function authenticateMessage(challenge: Buffer, login: PasswordAuthentication, target: Target): Buffer {
  const [, inName, username = login.username] = /^([^\\]*)\\(.*)$/.exec(login.username) ?? [];
  const domain = login.domain || (inName ?? '');
  const serverChallenge = challenge.subarray(24, 32);
  const clientChallenge = randomBytes(8);

  const attributes = targetInfoOf(challenge);
  // A server that gives its time expects a message integrity code (MIC) over all three messages.
  const serverTime = attributes.get(AV.timestamp);
  if (serverTime) attributes.set(AV.flags, littleEndian((attributes.get(AV.flags)?.[0] ?? 0) | HAS_MIC, 4));
  attributes.set(AV.targetName, utf16(target.name));
  // Whatever the other side put here must not pass for ours.
  attributes.delete(AV.channelBindings);
  if (target.channelBinding) attributes.set(AV.channelBindings, hashOfBinding(target.channelBinding));
  attributes.set(AV.end, Buffer.alloc(0));
  const blob = Buffer.concat([
    Buffer.from([1, 1, 0, 0, 0, 0, 0, 0]),
    serverTime ?? littleEndian((BigInt(Date.now()) + MILLISECONDS_FROM_1601_TO_1970) * 10_000n, 8),
    clientChallenge,
    Buffer.alloc(4),
    ...[...attributes].flatMap(([id, value]) => [littleEndian(id, 2), littleEndian(value.length, 2), value]),
    Buffer.alloc(4),
  ]);

  const key = hmac(md4(utf16(login.password)), utf16(upperCase(username) + domain));
  const proof = hmac(key, serverChallenge, blob);
  const unicode = challenge.readUInt32LE(20) & FLAGS.unicode;
  const flags = (challenge.readUInt32LE(20) & OUR_FLAGS & ~(unicode ? FLAGS.oem : 0)) >>> 0;
  const fields = [
    serverTime ? Buffer.alloc(24) : Buffer.concat([hmac(key, serverChallenge, clientChallenge), clientChallenge]),
    Buffer.concat([proof, blob]),
    ...[domain, username, login.workstation ?? ''].map((text) => Buffer.from(text, unicode ? 'utf16le' : 'latin1')),
    // HTTP neither signs nor seals, so no session key is exchanged.
    Buffer.alloc(0),
  ];
  let offset = MIC_OFFSET + 16;
  const message = Buffer.concat([
    SIGNATURE,
    littleEndian(3, 4),
    ...fields.map(({ length }) => fieldAt((offset += length) - length, length)),
    littleEndian(flags, 4),
    VERSION,
    Buffer.alloc(16),
    ...fields,
  ]);
  if (serverTime) hmac(hmac(key, proof), NEGOTIATE_MESSAGE, challenge, message).copy(message, MIC_OFFSET);
  return message;
}

/** The hash of GSS-API's structure for channel bindings, with no addresses in it. */
const hashOfBinding = (data: Buffer): Buffer =>
  createHash('md5').update(Buffer.alloc(16)).update(littleEndian(data.length, 4)).update(data).digest();
