import { type Command, InvalidArgumentError, Option } from 'commander';
import { type Contract, type LoadOptions, loadWsdl, type Operation, type SoapVersion } from '../../index.js';
import { differingPorts, portName } from '../../tools/outline/ports.js';
import { addConnectionFlags, type ConnectionFlags, connectionOf } from './connection-flags.js';
import { Failure, warn } from './failure.js';

/** The flags of every command that reads a WSDL. */
export interface WsdlFlags extends ConnectionFlags {
  wsdlPort?: string;
  catalog?: string;
  allowRemote?: boolean;
}

export function addWsdlFlags(command: Command): void {
  command
    .optionsGroup('Reading the WSDL:')
    .option('--wsdl-port <name>', 'use only this port of the contract')
    .option('--catalog <file>', 'a JSON file that maps imported URLs to local files')
    .option('--allow-remote', 'let a local WSDL fetch the imports that it names by URL');
  addConnectionFlags(command);
}

export const wholeNumber = (least: number, most: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
};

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

/** Says so if the operation's name means other messages in another port than the one that was taken. */
export function warnOfOtherPorts(contract: Contract, name: string, taken: Operation): void {
  const ports = [...differingPorts(contract, name).keys()];
  const own = ports.find(({ operations }) => operations.includes(taken));
  if (!own) return;
  const names = ports.map((port) => portName(contract, port)).join(', ');
  warn(`${name} differs between the ports ${names}. ${own.name} was taken: choose one with --wsdl-port.`);
}
