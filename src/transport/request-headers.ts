import type { ClientRequest } from '../core/plugins.js';

export const basicCredentials = (username: string, password: string): string =>
  `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;

/** All the headers of a request, in lower case: the message's, its credentials, and the caller's own. */
export async function requestHeaders({ url, headers, options }: ClientRequest): Promise<Record<string, string>> {
  const { auth, httpHeaders = {} } = options;
  const all = { ...headers };
  if (auth && 'bearer' in auth) {
    all.authorization = `Bearer ${typeof auth.bearer === 'string' ? auth.bearer : await auth.bearer()}`;
  } else if (auth) all.authorization = basicCredentials(auth.username, auth.password);
  else if (url.includes('@') && URL.canParse(url)) {
    const { username, password } = new URL(url);
    if (username) all.authorization = basicCredentials(decodeURIComponent(username), decodeURIComponent(password));
  }
  for (const name in httpHeaders) all[name.toLowerCase()] = httpHeaders[name]!;
  return all;
}
