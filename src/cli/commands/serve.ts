import {
  createServer,
  type MiddlewareHooks,
  ModuleDispatcher,
  type ServerContext,
  type ServerOptions,
} from '../../index.js';
import { createMock, type MockOptions } from '../../tools/mock.js';
import { servicePage } from '../../tools/page/service-page.js';
import { EXIT, Failure, printable } from './failure.js';
import { loadContract, type WsdlFlags } from './options.js';
import { type ListenFlags, runUntilStopped } from './running.js';
import { importModule } from './user-module.js';

interface ServerFlags extends ListenFlags, WsdlFlags {
  page: boolean;
  scalars?: 'json';
}

interface ServeFlags extends ServerFlags {
  modules?: string;
}

interface MockFlags extends ServerFlags {
  minimal?: boolean;
  understands?: string[];
}

/** A module's handlers are its default export, or else its named ones. It may also export `options` for the server. */
async function importHandlers(file: string): Promise<ServerOptions> {
  const exported = await importModule(file);
  const options = typeof exported.options === 'object' ? (exported.options as ServerOptions) : undefined;
  const named = Object.entries(exported).filter(([, value]) => typeof value === 'function');
  const handlers = exported.default ?? Object.fromEntries(named);
  if (exported.default === undefined && named.length === 0 && !options) {
    throw new Failure(`${file} exports no handlers: export an object of functions as default, or each by its name.`);
  }
  return { ...options, handlers };
}

async function optionsOf(module: string | undefined, flags: ServerFlags): Promise<ServerOptions> {
  const options = module === undefined ? {} : await importHandlers(module);
  return {
    ...options,
    scalars: flags.scalars ?? options.scalars,
    page: flags.page ? (options.page ?? servicePage) : undefined,
  };
}

const announcing =
  (what: string, { page, wsdl }: Pick<ServerOptions, 'page' | 'wsdl'>) =>
  (url: string) =>
    [
      `${printable(what)} is at ${url}`,
      ...(page ? ['Open it in a browser to try its operations'] : []),
      ...(wsdl === false ? [] : [`Its contract is at ${url}?wsdl`]),
    ].join('\n');

/** `soapwright serve`. */
export function serve(wsdl: string | undefined, module: string | undefined, flags: ServeFlags): Promise<never> {
  const { modules: folder } = flags;
  if (folder !== undefined && wsdl === undefined) {
    return runUntilStopped(flags, async (transport) => ({
      server: createServer({ dispatcher: new ModuleDispatcher({ folder }), scalars: flags.scalars, transport }),
      announce: (url) => `The modules in ${printable(folder)} are at ${url}`,
    }));
  }
  if (wsdl === undefined || module === undefined || folder !== undefined) {
    throw new Failure('serve needs a WSDL and a handlers module, or --modules <folder> alone.', EXIT.usage);
  }
  return runUntilStopped(flags, async (transport) => {
    const contract = await loadContract(wsdl, flags);
    const options = await optionsOf(module, flags);
    return { server: createServer({ ...options, contract, transport }), announce: announcing(contract.name, options) };
  });
}

/** Prints a line for each call, so that whoever writes the caller sees why it was refused. */
function callLog(): MiddlewareHooks<ServerContext> {
  const faults = new WeakMap<ServerContext, string>();
  return {
    fault: (fault, context) => void faults.set(context, ` ${fault.code} fault: ${fault.message}`),
    observe: (context) => (response) => {
      if (context.request.method !== 'POST') return;
      console.log(printable(`${response.status} ${context.operation || '-'}${faults.get(context) ?? ''}`));
    },
  };
}

/** `soapwright mock`. */
export function mock(wsdl: string, module: string | undefined, flags: MockFlags): Promise<never> {
  return runUntilStopped(flags, async (transport) => {
    const contract = await loadContract(wsdl, flags);
    const options = await optionsOf(module, flags);
    const server = createMock({
      form: flags.minimal ? 'minimal' : 'full',
      ...(options as Partial<MockOptions>),
      understands: [...(options.understands ?? []), ...(flags.understands ?? [])],
      middleware: [callLog(), ...(options.middleware ?? [])],
      contract,
      transport,
    });
    return { server, announce: announcing(`A mock of ${contract.name}`, options) };
  });
}
