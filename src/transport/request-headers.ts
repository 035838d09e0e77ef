import { authorizationOf } from '../client/credentials.js';
import type { ClientRequest } from '../core/plugins/context.js';

/** All the headers of a request, in lower case: the message's, its credentials, and the caller's own. */
export async function requestHeaders(request: ClientRequest): Promise<Record<string, string>> {
  const { auth, httpHeaders = {} } = request.options;
  const all = { ...request.headers };
  const authorization = auth || request.url.includes('@') ? await authorizationOf(request) : undefined;
  if (authorization) all.authorization = authorization;
  for (const name in httpHeaders) if (httpHeaders[name] !== undefined) all[name.toLowerCase()] = httpHeaders[name];
  return all;
}
