import { isUtf8 } from 'node:buffer';
import type { PeerCertificate } from 'node:tls';
import { authenticator } from '../../plugin.js';
import type { Middleware, Principal, ServerContext } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { quoteHeader } from '../../support/mime/media-type.js';
import { isTexts } from '../../support/option-kinds.js';
import { checkOptions } from '../../support/options.js';
import { getOwn } from '../../support/own-keys.js';
import type { Awaitable } from '../../support/promises.js';
import { quote } from '../../support/quote.js';
import { checkPrincipal, requireOneOf } from './checks.js';
import { hashOf } from './secrets.js';
import { type PasswordOptions, Users } from './users.js';

/** The options of `basicAuth`. */
export interface BasicAuthOptions extends PasswordOptions {
  /** Named in the challenge. By default `SOAP`. */
  realm?: string;
}

/** The options of `bearerAuth`: give `tokens` or `verify`. */
export interface BearerAuthOptions {
  /** The principals, each with its token. */
  tokens?: readonly (Principal & { readonly token: string })[];
  /** Checks the token itself, as a JWT's signature, and gives the principal or `undefined`. */
  verify?: (token: string, context: ServerContext) => Awaitable<Principal | undefined>;
  /** Named in the challenge. By default `SOAP`. */
  realm?: string;
}

/** The options of `certificateAuth`. With neither, each verified certificate is a principal with no roles. */
export interface CertificateAuthOptions {
  /** Roles by the common name of a certificate's subject. Any other certificate identifies nobody. */
  subjects?: Readonly<Record<string, readonly string[]>>;
  /** Gives the principal for a certificate that TLS has verified, or `undefined`. */
  verify?: (certificate: PeerCertificate, context: ServerContext) => Awaitable<Principal | undefined>;
}

function challengeOf(scheme: string, realm: unknown = 'SOAP'): string {
  if (typeof realm === 'string' && /^[ -~]*$/.test(realm)) return `${scheme} realm=${quoteHeader(realm)}`;
  throw new ConfigurationError(`"realm" must be printable ASCII, not ${quote(realm)}.`);
}

function credentialsOf({ request }: ServerContext, scheme: string): string | undefined {
  const [given = '', ...rest] = (request.header('authorization') ?? '').trim().split(/[ \t]+/);
  return given.toLowerCase() === scheme ? rest.join(' ') : undefined;
}

/**
 * Server middleware that identifies callers by HTTP Basic.
 *
 * @example
 * createServer({ contract, handlers, middleware: [basicAuth({ users: { shop: { password, roles: ['read'] } } })] });
 */
export function basicAuth(options: BasicAuthOptions): Middleware<ServerContext> {
  checkOptions('basicAuth', options ?? {}, ['users', 'verify', 'realm']);
  const users = new Users('basicAuth', options ?? {});
  const challenge = `${challengeOf('Basic', options.realm)}, charset="UTF-8"`;
  return authenticator({
    name: 'basicAuth',
    challenge,
    async fromRequest(context, refuse) {
      const credentials = credentialsOf(context, 'basic');
      if (credentials === undefined) return undefined;
      const bytes = Buffer.from(credentials, 'base64');
      // Python's requests and older Java send Latin-1, whatever the challenge asks for.
      const [, name, password] = /^([^:]*):(.*)$/s.exec(bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1')) ?? [];
      const principal = name !== undefined && (await users.withPassword(name, password!, context));
      return principal || refuse('The username or the password is wrong');
    },
  });
}

function tokenTable(tokens: BearerAuthOptions['tokens']): (token: string) => Principal | undefined {
  if (!Array.isArray(tokens)) throw new ConfigurationError('bearerAuth: "tokens" must be a list of { token, name }.');
  const table = new Map<string, Principal>();
  for (const [index, { token, ...principal }] of (tokens as NonNullable<BearerAuthOptions['tokens']>).entries()) {
    const sound = typeof token === 'string' && /^\S+$/.test(token) && typeof principal.name === 'string';
    if (!sound || !isTexts(principal.roles ?? [])) {
      throw new ConfigurationError(
        `bearerAuth: tokens[${index}] must be { token, name, roles? }, with no space in the token.`,
      );
    }
    const key = hashOf(token).toString('hex');
    if (table.has(key)) throw new ConfigurationError(`bearerAuth: tokens[${index}] repeats an earlier token.`);
    table.set(key, principal);
  }
  return (token) => table.get(hashOf(token).toString('hex'));
}

/**
 * Server middleware that identifies callers by a bearer token in the Authorization header.
 *
 * @example
 * bearerAuth({ verify: async (token) => ({ name: (await verifyJwt(token)).sub }) });
 */
export function bearerAuth(options: BearerAuthOptions): Middleware<ServerContext> {
  checkOptions('bearerAuth', options ?? {}, ['tokens', 'verify', 'realm']);
  requireOneOf('bearerAuth', options ?? {}, 'tokens');
  const verify = options.verify ?? tokenTable(options.tokens);
  const challenge = challengeOf('Bearer', options.realm);
  return authenticator({
    name: 'bearerAuth',
    challenge,
    async fromRequest(context, refuse) {
      const token = credentialsOf(context, 'bearer');
      if (token === undefined) return undefined;
      const principal = checkPrincipal('bearerAuth: "verify"', token && (await verify(token, context)));
      return principal ?? refuse('The token is not valid', `${challenge}, error="invalid_token"`);
    },
  });
}

function checkSubjects(owner: string, options: { subjects?: object; verify?: unknown }): void {
  if (options.subjects !== undefined || options.verify !== undefined) requireOneOf(owner, options, 'subjects');
  for (const [name, roles] of Object.entries(options.subjects ?? {})) {
    if (!isTexts(roles)) throw new ConfigurationError(`${owner}: subjects[${quote(name)}] must be a list of roles.`);
  }
}

/** The principal for a certificate that is trusted. A subject with several common names has no one name. */
async function principalOf(
  certificate: PeerCertificate,
  { subjects, verify }: CertificateAuthOptions,
  context: ServerContext,
): Promise<Principal | undefined> {
  if (verify) return checkPrincipal('"verify"', await verify(certificate, context));
  const name: unknown = certificate.subject?.CN;
  if (typeof name !== 'string') return undefined;
  const roles = subjects ? getOwn(subjects, name) : [];
  return roles && { name, roles };
}

/** Server middleware that identifies callers by the client certificate that the transport has verified. */
export function certificateAuth(options: CertificateAuthOptions = {}): Middleware<ServerContext> {
  checkOptions('certificateAuth', options, ['subjects', 'verify']);
  checkSubjects('certificateAuth', options);
  return authenticator({
    name: 'certificateAuth',
    fromRequest(context) {
      const { certificate } = context.request;
      return certificate && principalOf(certificate, options, context);
    },
  });
}
