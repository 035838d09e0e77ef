import { checkConnection, CONNECTION_OPTIONS } from './client/connection/connection-options.js';
import { downloader } from './client/connection/download.js';
import { type Limits, resolveLimits } from './core/compose/limits.js';
import { checkUsualOptions } from './core/compose/settings.js';
import type { Authentication, ConnectionOptions, UsualAuthentication } from './core/plugins/client-transport.js';
import { HttpClientTransport } from './transport/http-client/http-client-transport.js';
import { buildContract } from './wsdl/build-contract.js';
import type { Contract } from './wsdl/contract.js';
import { gatherDocuments, gatherFromMemory, type GatherOptions, type WsdlSource } from './wsdl/gather.js';
import type { WsdlInMemory } from './wsdl/load/source.js';
import type { UntypedService } from './wsdl/typing.js';

/** The options of `loadWsdl`. */
export interface LoadOptions<Auth = UsualAuthentication> extends GatherOptions, ConnectionOptions<Auth> {
  limits?: Partial<Limits>;
}

/**
 * Reads a WSDL 1.1 document and its imports. Rejects with `ContractError`.
 *
 * @example
 * const contract = await loadWsdl('orders.wsdl');
 * const remote = await loadWsdl('https://orders.example/service?wsdl', { auth: { username, password } });
 */
export async function loadWsdl<Service = UntypedService>(
  source: WsdlSource,
  options: LoadOptions<Authentication> = {},
): Promise<Contract<Service>> {
  checkUsualOptions('loadWsdl', options, ['catalog', 'allowRemote', 'onDocument', 'limits', ...CONNECTION_OPTIONS]);
  checkConnection(options);
  const limits = resolveLimits(options.limits);
  const transport = new HttpClientTransport();
  try {
    return buildContract(
      await gatherDocuments(source, options, limits, downloader(transport, options, limits.xmlBytes)),
    );
  } finally {
    transport.close().catch(() => undefined);
  }
}

/**
 * Reads a WSDL 1.1 document and its imports from memory, at once. It touches no disk or network. Throws `ContractError`.
 *
 * @example
 * export const contract = parseWsdl({ xml: wsdlText, files: { 'types/orders.xsd': schemaText } });
 */
export function parseWsdl<Service = UntypedService>(
  source: WsdlInMemory,
  options: Pick<LoadOptions, 'limits'> = {},
): Contract<Service> {
  checkUsualOptions('parseWsdl', options, ['limits']);
  return buildContract(gatherFromMemory(source, resolveLimits(options.limits)));
}
