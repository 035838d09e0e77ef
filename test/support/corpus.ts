import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadWsdl } from 'soapwright';

const CORPUS = process.env.SOAPWRIGHT_CORPUS ?? fileURLToPath(new URL('../../../shared/corpus', import.meta.url));

/** A contract is a WSDL at the top, or one that is named for its folder. */
export const CONTRACTS = readdirSync(CORPUS, { withFileTypes: true })
  .map((entry) => (entry.isDirectory() ? `${entry.name}/${entry.name}.wsdl` : entry.name))
  .filter((name) => name.endsWith('.wsdl'));

/** The contracts that cannot load, and what the error must say. */
export const UNLOADABLE = { 'juniper.wsdl': /juniper\.wsdl:\d+: cannot import ".+": there is no such file/ };

export const load = (name) => loadWsdl(join(CORPUS, name), { catalog: join(CORPUS, 'catalog.json') });
