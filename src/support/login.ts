import { unescape } from 'node:querystring';

export interface Login {
  username: string;
  password: string;
}

/** The user and password in a URL. A percent sign that starts no escape is taken as it is. */
export function loginOf(url: string | URL): Login | undefined {
  if (typeof url === 'string' && !(url.includes('@') && URL.canParse(url))) return undefined;
  const { username, password } = new URL(url);
  return username || password ? { username: unescape(username), password: unescape(password) } : undefined;
}

export const basicCredentials = ({ username, password }: Login): string =>
  `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
