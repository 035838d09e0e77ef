import type { ClientRequest, ClientResponse } from '../../core/plugins/client-transport.js';
import { maskXml } from '../../core/trace/mask.js';
import { loginOf, parseChallenges } from '../../support/login.js';
import { isSecret, MASK } from '../../support/secrets.js';
import { secretsOf } from './credentials.js';

const EXCERPT_LENGTH = 1000;

/** The start of a response, for an error. */
export const excerptOf = (text: string, request: ClientRequest): string =>
  maskEchoes(maskXml(text), request).slice(0, EXCERPT_LENGTH);

/** Hides a request's credentials in its response, since an error page may repeat them. */
export const maskEchoes = (text: string, request: ClientRequest): string =>
  maskSecrets(text.replace(/\b(Basic|Bearer) +(?!realm\b)[\w.~+/=-]{8,}/g, `$1 ${MASK}`), request);

/** Hides the very credentials that a request had, and nothing that only looks like one. */
export function maskSecrets(text: string, request: ClientRequest): string {
  // Of a header, the part after a scheme or a cookie's name may come back alone.
  const inHeaders = Object.entries(request.options.httpHeaders ?? {})
    .filter(([name]) => isSecret(name))
    .flatMap(([, value]) => [value, ...(String(value).match(/(?<=[ =])[^\s;,="]{8,}/g) ?? [])]);
  let masked = text;
  for (const secret of [...inHeaders, ...secretsOf(request)])
    if (typeof secret === 'string' && secret.length > 2) masked = masked.replaceAll(secret, MASK);
  return masked;
}

/** What an error adds to a 401: the schemes in its WWW-Authenticate header, and whether the request had a login. */
export function unauthorizedDetails(response: ClientResponse, { url, options }: ClientRequest): string {
  if (response.status !== 401) return '';
  const schemes = parseChallenges(response.header('www-authenticate') ?? '').map(({ scheme }) => scheme);
  const names = [...new Set(schemes)].filter((name) => /^[\w.-]{1,32}$/.test(name)).slice(0, 10);
  const offered = names.length > 0 ? ` (it offers ${names.join(', ')})` : '';
  return (options.auth ?? loginOf(url)) ? `${offered}, and refused the login` : offered;
}
