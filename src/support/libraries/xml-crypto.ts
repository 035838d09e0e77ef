import type * as XmlCrypto from 'xml-crypto';
import { MissingPeerError } from './peer.js';

export function xmlCrypto(): typeof XmlCrypto {
  try {
    return require('xml-crypto');
  } catch (cause) {
    throw new MissingPeerError('xml-crypto', cause);
  }
}
