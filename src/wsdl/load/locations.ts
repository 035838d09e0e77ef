import { isAbsolute, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ContractError } from '../../schema/errors.js';
import { quote } from '../../support/quote.js';
import { maskUrls } from '../../support/secrets.js';

export const isRemote = (url: URL): boolean => url.protocol === 'http:' || url.protocol === 'https:';

export function toUrl(location: string | URL): URL {
  if (location instanceof URL) return location;
  if (!/^(https?|file):/i.test(location)) return pathToFileURL(location);
  if (URL.canParse(location)) return new URL(location);
  throw new ContractError(`${quote(location.replace(/\/\/.*@/, '//'))} is not a valid URL`);
}

/** The place of a document for errors: a short path, or a URL with no password or secret in its query. */
export function labelOf(url: URL): string {
  if (url.protocol !== 'file:') return maskUrls(url.href.replace(/\/\/[^/]*@/, '//'));
  const path = fileURLToPath(url);
  const near = relative(process.cwd(), path);
  return near === '' || near.startsWith('..') || isAbsolute(near) ? path : near;
}

/** A location as an import or a user spells it, with no secret in it. */
export const labelOfText = (location: string): string =>
  URL.canParse(location) && isRemote(new URL(location)) ? labelOf(new URL(location)) : location;

/** The file that a relative location names. */
export function fileBeside(location: string, file: URL): URL {
  const beside = new URL(location.replace(/%(?![\da-f]{2})/gi, '%25'), file);
  // Saved contracts keep names such as "Service?xsd=1", where the query is part of the file's name.
  return beside.search ? pathToFileURL(fileURLToPath(beside) + beside.search) : beside;
}

/** Why a document could not be read, without the URL that a transport's error starts with. */
export function reasonOf(error: unknown): string {
  if (typeof error !== 'object' || error === null || !('message' in error)) return String(error);
  const { code, message } = error as NodeJS.ErrnoException;
  return code === 'ENOENT' ? 'there is no such file' : String(message).replace(/^https?:\S+: (?=the server)/, '');
}
