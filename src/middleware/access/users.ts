import type { Principal, ServerContext } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { isTexts } from '../../support/option-kinds.js';
import { getOwn } from '../../support/own-keys.js';
import type { Awaitable } from '../../support/promises.js';
import { quote } from '../../support/quote.js';
import { checkPrincipal, requireOneOf } from './checks.js';
import { sameSecret } from './secrets.js';

/** Someone who signs in with a password. */
export interface User {
  readonly password: string;
  readonly roles?: readonly string[];
}

/** Who may sign in with a password: give `users` or `verify`. */
export interface PasswordOptions {
  /** Users by name, or a function that looks one up. */
  users?: Readonly<Record<string, User>> | ((username: string, context: ServerContext) => Awaitable<User | undefined>);
  /** Checks the password itself, as against a hash, and gives the principal or `undefined`. */
  verify?: (username: string, password: string, context: ServerContext) => Awaitable<Principal | undefined>;
}

const isUser = (user: User | undefined): boolean =>
  typeof user?.password === 'string' && user.password !== '' && isTexts(user.roles ?? []);

/** The users that HTTP Basic or a UsernameToken is checked against. */
export class Users {
  readonly #owner: string;
  readonly #options: PasswordOptions;

  constructor(owner: string, options: PasswordOptions) {
    this.#owner = owner;
    this.#options = options;
    requireOneOf(owner, options, 'users');
    for (const [name, user] of Object.entries(typeof options.users === 'function' ? {} : (options.users ?? {}))) {
      if (!isUser(user)) throw new ConfigurationError(this.#mismatch(name));
    }
  }

  /** Whether it has the passwords themselves, which checking a digest needs. */
  get knowsPasswords(): boolean {
    return this.#options.users !== undefined;
  }

  async withPassword(name: string, password: string, context: ServerContext): Promise<Principal | undefined> {
    const { verify } = this.#options;
    if (verify) return checkPrincipal(`${this.#owner}: "verify"`, await verify(name, password, context));
    return this.withProof(name, (known) => sameSecret(known, password), context);
  }

  /** `proves` runs for an unknown name too, so that the time taken does not tell which names exist. */
  async withProof(
    name: string,
    proves: (password: string) => boolean,
    context: ServerContext,
  ): Promise<Principal | undefined> {
    const { users = {} } = this.#options;
    const user = typeof users === 'function' ? await users(name, context) : getOwn(users, name);
    if (user && !isUser(user)) throw new TypeError(this.#mismatch(name));
    return proves(user ? user.password : '') && user ? { name, roles: user.roles ?? [] } : undefined;
  }

  #mismatch(name: string): string {
    return `${this.#owner}: the user ${quote(name)} must be { password, roles? }, with a password that is not empty.`;
  }
}
