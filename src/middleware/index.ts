export {
  basicAuth,
  type BasicAuthOptions,
  bearerAuth,
  type BearerAuthOptions,
  certificateAuth,
  type CertificateAuthOptions,
} from './access/authenticate.js';
export { type AccessRule, authorize, type AuthorizeOptions } from './access/authorize.js';
export type { PasswordOptions, User } from './access/users.js';
export { wsAddressing, type WsAddressingOptions } from './addressing/ws-addressing.js';
