import { createGateway, type GatewayOptions } from '../../tools/json/index.js';
import { type ClientFlags, clientOptionsOf } from './client-flags.js';
import { Failure, printable } from './failure.js';
import { loadContract, type WsdlFlags } from './options.js';
import { type ListenFlags, runUntilStopped } from './running.js';
import { importModule } from './user-module.js';

/** What the command sets itself, and how the user sets it. */
const FROM_FLAGS = { contract: 'the <wsdl> argument', client: '--client-options', transport: '--host and --port' };

/** A module exports the options of the JSON side as `options`, or as its default. */
async function optionsIn(file: string): Promise<Partial<GatewayOptions>> {
  const exported = await importModule(file);
  const options = exported.options ?? exported.default;
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new Failure(`${file} exports no options. Write: export const options = { middleware: [] };`);
  }
  for (const [name, way] of Object.entries(FROM_FLAGS)) {
    if (name in options) throw new Failure(`${file} cannot set "${name}": use ${way}.`);
  }
  return options;
}

/** `soapwright gateway`. */
export function gateway(
  wsdl: string,
  module: string | undefined,
  flags: ListenFlags & WsdlFlags & ClientFlags,
): Promise<never> {
  return runUntilStopped(flags, async (transport) => {
    const contract = await loadContract(wsdl, flags);
    const options = module === undefined ? {} : await optionsIn(module);
    const server = createGateway({ ...options, contract, client: await clientOptionsOf(flags), transport });
    const announce = (root: string): string => {
      const url = new URL(options.base ?? '/', root).href.replace(/\/?$/, '/');
      return `${printable(contract.name)} as JSON is at ${url}\nIts OpenAPI document is at ${url}openapi.json`;
    };
    return { server, announce };
  });
}
