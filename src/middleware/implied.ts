import type { Middleware, Settings } from '../core/plugins.js';
import { addressing } from './addressing/ws-addressing.js';

/** The middleware that a contract asks for. */
export const impliedMiddleware = ({ contract }: Settings): Middleware[] =>
  contract?.operations.some((operation) => operation.addressing) ? [addressing(undefined)] : [];
