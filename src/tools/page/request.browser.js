// The request that the editors and the credentials make.
import { $, endpoint } from './dom.browser.js';

export function requestOf({ headers, envelope }, signal) {
  const request = new Request(endpoint, { method: 'POST', body: new Blob([envelope]), signal });
  for (const line of headers.split('\n').filter((text) => text.trim())) {
    const [, name, value] = /^\s*([\w!#$%&'*+.^`|~-]+):([\t -\xff]*)$/.exec(line) ?? [];
    if (!name) throw new Error(`"${line}" is no header. Write "name: value", in Latin-1.`);
    request.headers.append(name, value);
    // A browser drops Cookie, Host and their like without a word.
    if (!request.headers.has(name)) throw new Error(`A browser does not let a page set "${name}".`);
  }
  const authorization = authorizationOf();
  if (authorization && request.headers.has('authorization')) {
    throw new Error('Give credentials or an "authorization" header, not both.');
  }
  if (authorization) request.headers.set('authorization', authorization);
  return request;
}

function authorizationOf() {
  const [username, password, token] = ['username', 'password', 'token'].map((id) => $(id).value);
  if (token && (username || password)) throw new Error('Give a user name and a password or a token, not both.');
  if (token) return `Bearer ${token.trim()}`;
  if (!username && !password) return undefined;
  if (username.includes(':')) throw new Error('HTTP Basic cannot send a user name that has a colon.');
  return `Basic ${btoa(String.fromCharCode(...new TextEncoder().encode(`${username}:${password}`)))}`;
}

/** The request as a command for a POSIX shell. */
export function curlOf(own) {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  // To curl, "name:" means that the header is to be left out.
  const headers = [...requestOf(own).headers].map(([name, value]) => (value ? `${name}: ${value}` : `${name};`));
  const options = [...headers.map((line) => `--header ${quoted(line)}`), `--data-raw ${quoted(own.envelope)}`];
  return [`curl --globoff ${quoted(endpoint)}`, ...options].join(' \\\n  ');
}
