import type * as Api from '@opentelemetry/api';
import { MissingPeerError } from './peer.js';

export function openTelemetry(): typeof Api {
  try {
    return require('@opentelemetry/api');
  } catch (cause) {
    throw new MissingPeerError('@opentelemetry/api', cause);
  }
}
