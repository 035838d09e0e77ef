import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { type Command, InvalidArgumentError, Option } from 'commander';
import {
  type ConnectionOptions,
  type Contract,
  type LoadOptions,
  loadWsdl,
  type Operation,
  type SoapVersion,
} from '../../index.js';
import { EXIT, Failure } from './failure.js';

/** The flags of every command that reads a WSDL. */
export interface WsdlFlags {
  wsdlPort?: string;
  catalog?: string;
  allowRemote?: boolean;
  user?: string;
  bearer?: string;
  httpHeader?: string[];
  ca?: string;
  cert?: string;
  key?: string;
  proxy?: string;
  timeout?: number;
}

export const repeatable = (value: string, before: string[] = []): string[] => [...before, value];

export const wholeNumber = (least: number, most: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
};

function seconds(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('It must be a number of seconds above 0.');
}

export function addWsdlFlags(command: Command): void {
  command
    .optionsGroup('Reading the WSDL:')
    .option('--wsdl-port <name>', 'use only this port of the contract')
    .option('--catalog <file>', 'a JSON file that maps imported URLs to local files')
    .option('--allow-remote', 'let a local WSDL fetch the imports that it names by URL')
    .optionsGroup('Reaching a URL:')
    .addOption(new Option('-u, --user <name:password>', 'HTTP Basic authentication').env('SOAPWRIGHT_USER'))
    .addOption(new Option('--bearer <token>', 'a bearer token').env('SOAPWRIGHT_BEARER'))
    .option('-H, --http-header <line>', 'an HTTP header, as "Name: value"; may be repeated', repeatable)
    .option('--ca <file>', 'trust this certificate authority (PEM)')
    .option('--cert <file>', 'a client certificate (PEM)')
    .option('--key <file>', "the certificate's key, if it is in a file of its own")
    .option('--proxy <url>', 'a proxy, instead of http_proxy and https_proxy')
    .option('--timeout <seconds>', 'how long to wait for an answer (default: 120)', seconds);
}

/** The bytes of a file, or of standard input for `-`. */
export async function readInput(file: string): Promise<Buffer> {
  try {
    return await (file === '-' ? buffer(process.stdin) : readFile(file));
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    const reason = { ENOENT: 'there is no such file', EISDIR: 'it is a folder' }[code] ?? message;
    throw new Failure(`Cannot read ${file}: ${reason}.`);
  }
}

function pairOf(text: string, advice: string): [string, string] {
  const colon = text.indexOf(':');
  if (colon < 1) throw new Failure(advice, EXIT.usage);
  return [text.slice(0, colon), text.slice(colon + 1)];
}

function authOf({ user, bearer }: WsdlFlags): ConnectionOptions['auth'] {
  if (user && bearer)
    throw new Failure('Give --user (SOAPWRIGHT_USER) or --bearer (SOAPWRIGHT_BEARER), not both.', EXIT.usage);
  if (!user) return bearer ? { bearer } : undefined;
  const [username, password] = pairOf(user, '--user must be "name:password".');
  return { username, password };
}

export async function connectionOf(flags: WsdlFlags): Promise<ConnectionOptions> {
  const [ca, cert, key] = await Promise.all(
    [flags.ca, flags.cert, flags.key ?? flags.cert].map(async (file) => (file ? readInput(file) : undefined)),
  );
  const headers = flags.httpHeader?.map((line) => pairOf(line, '--http-header must be "Name: value".'));
  return {
    auth: authOf(flags),
    tls: ca || cert ? { ca, cert, key } : undefined,
    httpHeaders: headers && Object.fromEntries(headers.map(([name, value]) => [name.trim(), value.trim()])),
    proxy: flags.proxy,
    timeout: flags.timeout && Math.ceil(flags.timeout * 1000),
  };
}

export async function loadContract(wsdl: string, flags: WsdlFlags, options?: LoadOptions): Promise<Contract> {
  const { catalog, allowRemote, wsdlPort } = flags;
  const contract = await loadWsdl(wsdl, { ...(await connectionOf(flags)), catalog, allowRemote, ...options });
  return wsdlPort === undefined ? contract : contract.port(wsdlPort);
}

/** The flag of the commands that write a request. */
export interface VersionFlags {
  soap?: SoapVersion;
}

export const versionFlag = (): Option =>
  new Option('--soap <version>', "the SOAP version (default: the first port's)").choices(['1.1', '1.2']);

export function operationOf(contract: Contract, name: string, { soap }: VersionFlags): Operation {
  const first = contract.operation(name);
  const operation = soap ? contract.find(name).find(({ version }) => version === soap) : first;
  if (!operation) throw new Failure(`The contract does not bind ${name} to SOAP ${soap}: leave --soap out.`);
  return operation;
}
