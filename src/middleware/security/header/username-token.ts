import { createHash, randomBytes } from 'node:crypto';
import type { Principal, ServerContext, XmlElement } from '../../../public.js';
import { quote } from '../../../support/quote.js';
import { escapeXml } from '../../../xml/write/escape.js';
import { sameSecret } from '../../access/secrets.js';
import type { Users } from '../../access/users.js';
import type { UsernameTokenOptions } from '../options.js';
import {
  BASE64,
  decodeBase64,
  optional,
  PASSWORD_DIGEST,
  PASSWORD_TEXT,
  required,
  securityFault,
  WSSE,
  WSU,
} from '../standard.js';
import { newId } from '../xml/edits.js';
import type { Freshness } from './freshness.js';

/** The profile fixes SHA-1 here. */
const passwordDigest = (nonce: Buffer, created: string, password: string): Buffer =>
  createHash('sha1').update(nonce).update(created).update(password).digest();

export function writeUsernameToken(options: UsernameTokenOptions, now: number, declarations: string): string {
  const { username, password, digest, nonce: withNonce } = options;
  const [nonce, created] = [randomBytes(16), new Date(now).toISOString()];
  const proof = digest ? passwordDigest(nonce, created, password).toString('base64') : escapeXml(password);
  const fresh = `<wsse:Nonce EncodingType="${BASE64}">${nonce.toString('base64')}</wsse:Nonce><wsu:Created>${created}</wsu:Created>`;
  return (
    `<wsse:UsernameToken${declarations} wsu:Id="${newId()}"><wsse:Username>${escapeXml(username)}</wsse:Username>` +
    `<wsse:Password Type="${digest ? PASSWORD_DIGEST : PASSWORD_TEXT}">${proof}</wsse:Password>` +
    `${digest || withNonce ? fresh : ''}</wsse:UsernameToken>`
  );
}

export async function checkUsernameToken(
  token: XmlElement,
  users: Users,
  freshness: Freshness,
  context: ServerContext,
): Promise<Principal> {
  const name = required(token, 'Username', WSSE).text;
  const password = required(token, 'Password', WSSE);
  const created = optional(token, 'Created', WSU);
  const nonceElement = optional(token, 'Nonce', WSSE);
  const nonce = nonceElement && decodeBase64(nonceElement);
  const deadline = freshness.check(created);
  // WCF and others qualify the attribute.
  const type = (password.attribute('Type') ?? password.attribute('Type', WSSE))?.trim() ?? PASSWORD_TEXT;

  let principal: Principal | undefined;
  if (type === PASSWORD_TEXT) principal = await users.withPassword(name, password.text, context);
  else if (type !== PASSWORD_DIGEST || !users.knowsPasswords) {
    const got = type === PASSWORD_DIGEST ? 'PasswordDigest' : quote(type.slice(type.lastIndexOf('#') + 1));
    const taken = users.knowsPasswords ? 'PasswordText or PasswordDigest' : 'PasswordText';
    throw securityFault('UnsupportedSecurityToken', `Expected the profile's ${taken} as the Type, got ${got}`);
  } else if (!nonce || !created) {
    throw securityFault('InvalidSecurityToken', 'A password digest needs a Nonce and a Created');
  } else {
    const given = decodeBase64(password);
    const proves = (known: string): boolean => sameSecret(passwordDigest(nonce, created.text.trim(), known), given);
    principal = await users.withProof(name, proves, context);
  }
  if (!principal) throw securityFault('FailedAuthentication', 'The username or the password is wrong');
  // Only now, so that strangers cannot fill the store.
  if (nonce && !(await freshness.isNew('nonce', nonce, deadline))) {
    throw securityFault('FailedAuthentication', 'The Nonce has been used before');
  }
  return principal;
}
