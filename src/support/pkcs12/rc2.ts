// RC2 decryption (RFC 2268). Older PKCS#12 files keep their certificates under it, and Node's OpenSSL leaves it out.

const BLOCK_BYTES = 8;
const ROTATIONS = [1, 2, 3, 5];

/** The RFC's PITABLE. */
const PERMUTATION = Buffer.from(
  'd978f9c419ddb5ed28e9fd794aa0d89dc67e37832b76538e624c6488448bfba2' +
    '179a59f587b34f1361456d8d09817d32bd8f40eb86b77b0bf09521225c6b4e82' +
    '54d66593ce60b21c7356c014a78cf1dc1275ca1f3bbee4d1423dd430a33cb626' +
    '6fbf0eda4669075727f21d9bbc944303f811c7f690ef3ee706c3d52fc8661ed7' +
    '08e8eade8052eef784aa72ac354d6a2a961ad2715a1549744b9fd05e0418a4ec' +
    'c2e0416e0f51cbcc2491af50a1f47039997c3a8523b8b47afc02365b25559731' +
    '2d5dfa98e38a92ae05df2910676cbac9d300e6cfe19ea82c6316013f58e289a9' +
    '0d38341bab33ffb0bb480c5fb9b1cd2ec5f3db47e5a59c770aa62068fe7fc1ad',
  'hex',
);

/** The 64 words of the key schedule. In PKCS#12 every bit of the key is effective, so none is masked. */
function expandKey(key: Buffer): number[] {
  const bytes = Buffer.alloc(128);
  const size = key.copy(bytes);
  for (let i = size; i < 128; i++) bytes[i] = PERMUTATION[(bytes[i - 1]! + bytes[i - size]!) & 0xff]!;
  bytes[128 - size] = PERMUTATION[bytes[128 - size]!]!;
  for (let i = 127 - size; i >= 0; i--) bytes[i] = PERMUTATION[bytes[i + 1]! ^ bytes[i + size]!]!;
  return Array.from({ length: 64 }, (_, i) => bytes.readUInt16LE(i * 2));
}

function decryptBlock(words: Uint16Array, schedule: readonly number[]): void {
  const before = (i: number, places: number): number => words[(i + 4 - places) % 4]!;
  for (let round = 15; round >= 0; round--) {
    for (let i = 3; i >= 0; i--) {
      const rotated = (words[i]! >> ROTATIONS[i]!) | (words[i]! << (16 - ROTATIONS[i]!));
      words[i] = rotated - schedule[round * 4 + i]! - (before(i, 1) & before(i, 2)) - (~before(i, 1) & before(i, 3));
    }
    if (round !== 11 && round !== 5) continue;
    for (let i = 3; i >= 0; i--) words[i] = words[i]! - schedule[before(i, 1) & 63]!;
  }
}

/** Decrypts in CBC mode and removes the padding. Like Node's own ciphers, it throws if the padding is wrong. */
export function decryptRc2(key: Buffer, iv: Buffer, data: Buffer): Buffer {
  const schedule = expandKey(key);
  const chained = Buffer.concat([iv, data]);
  const plain = Buffer.alloc(data.length);
  for (let at = 0; at < data.length; at += BLOCK_BYTES) {
    const words = Uint16Array.from([0, 2, 4, 6], (offset) => data.readUInt16LE(at + offset));
    decryptBlock(words, schedule);
    words.forEach((word, i) => plain.writeUInt16LE(word ^ chained.readUInt16LE(at + i * 2), at + i * 2));
  }
  const padding = plain.at(-1) ?? 0;
  if (padding < 1 || padding > BLOCK_BYTES || plain.subarray(-padding).some((byte) => byte !== padding)) {
    throw new Error('The padding is wrong');
  }
  return plain.subarray(0, -padding);
}
