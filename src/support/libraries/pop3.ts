import type Pop3Command from 'node-pop3';
import type PostalMime from 'postal-mime';
import { defaultOf, MissingPeerError } from './peer.js';

export function pop3Command(): typeof Pop3Command {
  try {
    return defaultOf<typeof Pop3Command>(require('node-pop3'));
  } catch (cause) {
    throw new MissingPeerError('node-pop3', cause);
  }
}

export function postalMime(): typeof PostalMime {
  try {
    return defaultOf<typeof PostalMime>(require('postal-mime'));
  } catch (cause) {
    throw new MissingPeerError('postal-mime', cause);
  }
}
