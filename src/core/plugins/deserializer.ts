import type { Awaitable } from '../../support/promises.js';
import type { Message } from '../message/message.js';
import type { CallContext } from './context.js';
import type { Unpacked } from './packager.js';

/** Reads a payload into a message. */
export interface Deserializer {
  deserialize(payload: Unpacked, context: CallContext): Awaitable<Message>;
}
