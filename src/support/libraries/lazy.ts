// Libraries that load on first use, so that a program that does not need them starts without them.
// The package is built as CommonJS, and every bundler follows a `require` of a literal name.
import type * as Crypto from 'node:crypto';
import type * as Zlib from 'node:zlib';
import type IconvLite from 'iconv-lite';
import type * as ToughCookie from 'tough-cookie';
import type * as Xspattern from 'xspattern';

function lazy<T>(load: () => T): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= load());
}

export const crypto = lazy<typeof Crypto>(() => require('node:crypto'));
export const zlib = lazy<typeof Zlib>(() => require('node:zlib'));
export const iconvLite = lazy<typeof IconvLite>(() => require('iconv-lite'));
export const toughCookie = lazy<typeof ToughCookie>(() => require('tough-cookie'));
export const xspattern = lazy<typeof Xspattern>(() => require('xspattern'));
