import { resolveSettings, type ValueOptions } from '../core/compose/settings.js';
import type { Settings } from '../core/plugins/context.js';
import { ConfigurationError } from '../support/errors.js';
import { isFlag, isText, USUAL_KINDS } from '../support/option-kinds.js';
import { checkOptions } from '../support/options.js';
import { quote } from '../support/quote.js';
import { Contract } from '../wsdl/contract.js';
import type { MessageDefinition, Operation, SoapVersion } from '../wsdl/model.js';

/** The options that `toXml`, `fromXml` and `conform` share. */
export interface MessageOptions extends Pick<ValueOptions<unknown>, 'scalars' | 'limits' | 'onInvalid'> {
  /** Whether the message is the operation's response. By default it is the request. */
  response?: boolean;
  /** By default `'strict'`. Where a value is written, `'lax'` is lax writing. */
  validation?: 'full' | 'strict' | 'lax';
  /** The port whose operation is meant. By default the first that has it. */
  port?: string;
}

const NAMES = ['response', 'validation', 'port', 'scalars', 'limits', 'onInvalid'];

export function settingsOf(
  owner: string,
  contract: Contract<unknown>,
  options: MessageOptions,
  more: readonly string[] = [],
): Settings {
  if (!(contract instanceof Contract))
    throw new ConfigurationError(`${owner} takes a Contract first: pass "await loadWsdl(...)".`);
  checkOptions(owner, options, [...NAMES, ...more], {
    ...USUAL_KINDS,
    response: [isFlag, 'true or false'],
    port: [isText, "a port's name"],
  });
  const { port, validation, scalars, limits, onInvalid } = options;
  const narrowed = port === undefined ? contract : contract.port(port);
  return resolveSettings(
    { contract: narrowed, validation, writing: validation === 'lax' ? 'lax' : 'strict', scalars, limits, onInvalid },
    'strict',
  );
}

/** The operation of this name, in the version if one is given. It throws if the contract cannot describe it. */
export function operationOf({ contract }: Settings, given: string | Operation, version?: SoapVersion): Operation {
  const name = typeof given === 'string' ? given : given.name;
  const first = contract!.operation(name);
  const operation =
    typeof given !== 'string' ? given : version ? contract!.find(name).find((one) => one.version === version) : first;
  if (!operation) throw new ConfigurationError(`The contract does not bind ${name} to SOAP ${quote(version)}.`);
  if (operation.defect) throw operation.defect;
  return operation;
}

export function messageOf(operation: Operation, response: boolean | undefined): MessageDefinition {
  const message = response ? operation.output : operation.input;
  if (!message) throw new ConfigurationError(`${operation.name} is a one-way operation, and has no response.`);
  return message;
}
