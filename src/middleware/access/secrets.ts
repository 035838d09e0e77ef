import { crypto } from '../../support/libraries/lazy.js';

/** A stand-in for a secret. Looking it up in a table shows nothing of how much of the secret was right. */
export const hashOf = (secret: string | Uint8Array): Buffer => crypto().createHash('sha256').update(secret).digest();

/** Compares in a time that depends neither on where two secrets differ, nor on whether their lengths do. */
export const sameSecret = (a: string | Uint8Array, b: string | Uint8Array): boolean =>
  crypto().timingSafeEqual(hashOf(a), hashOf(b));
