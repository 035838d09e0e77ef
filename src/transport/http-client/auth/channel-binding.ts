import { createHash } from 'node:crypto';

/** The identifiers, in DER, of the algorithms that use a hash other than SHA-256: RSA, ECDSA, and the hash itself. */
const HASHES = {
  sha224: ['2a864886f70d01010e', '2a8648ce3d040301', '608648016503040204'],
  sha384: ['2a864886f70d01010c', '2a8648ce3d040303', '608648016503040202'],
  sha512: ['2a864886f70d01010d', '2a8648ce3d040304', '608648016503040203'],
};

/** Where the content of the DER value at an offset starts and ends. */
function contentAt(der: Buffer, offset: number): [start: number, end: number] {
  const first = der[offset + 1]!;
  const lengthBytes = first < 0x80 ? 0 : first - 0x80;
  const start = offset + 2 + lengthBytes;
  return [start, start + (lengthBytes === 0 ? first : der.readUIntBE(offset + 2, lengthBytes))];
}

/** What ties a login to the server's certificate, so that nobody in between can pass it on (RFC 5929, section 4). */
export function serverEndPoint(certificate: Buffer): Buffer {
  const [signedPart] = contentAt(certificate, 0);
  const [, signatureAlgorithm] = contentAt(certificate, signedPart);
  const algorithm = certificate.subarray(...contentAt(certificate, signatureAlgorithm));
  // The certificate's own hash is used, but SHA-256 stands in for MD5 and SHA-1.
  const [hash = 'sha256'] =
    Object.entries(HASHES).find(([, identifiers]) => identifiers.some((hex) => algorithm.includes(hex, 'hex'))) ?? [];
  return Buffer.concat([Buffer.from('tls-server-end-point:'), createHash(hash).update(certificate).digest()]);
}
