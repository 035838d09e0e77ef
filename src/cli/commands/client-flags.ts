import { type Command, Option } from 'commander';
import { type ClientOptions, type Middleware, SoapSerializer } from '../../index.js';
import type { FullWsSecurityOptions } from '../../middleware/security/index.js';
import { type ConnectionFlags, connectionOf, defined, moduleOptionsOf, pairOf } from './connection-flags.js';
import { EXIT, Failure } from './failure.js';
import { readInput } from './input.js';

/** The flags of the commands that call a service. */
export interface ClientFlags extends ConnectionFlags {
  endpoint?: string;
  validation?: ClientOptions['validation'];
  writing?: ClientOptions['writing'];
  charset?: string;
  replyCharset?: string;
  wsUser?: string;
  wsDigest?: boolean;
  wsTimestamp?: boolean;
  wsSign?: string;
  wsTrust?: string;
}

/** Adds the flags that `clientOptionsOf` reads, beside those of every command. */
export function addClientFlags(command: Command): Command {
  return command
    .optionsGroup('Calling the service:')
    .option('--endpoint <url>', "where to send calls (default: the port's address)")
    .addOption(
      new Option('--validation <mode>', 'how answers are read (default: lax)').choices(['lax', 'strict', 'full']),
    )
    .addOption(
      new Option('--writing <mode>', 'lax sends what breaks the contract (default: strict)').choices(['strict', 'lax']),
    )
    .option('--charset <name>', 'the character encoding of requests (default: utf-8)')
    .option('--reply-charset <name>', 'the character encoding of answers, whatever they say of themselves')
    .optionsGroup('WS-Security:')
    .addOption(new Option('--ws-user <name:password>', 'send a UsernameToken').env('SOAPWRIGHT_WS_USER'))
    .option('--ws-digest', "send the password's digest, not its text")
    .option('--ws-timestamp', 'send a Timestamp')
    .option('--ws-sign <file>', 'sign with this key and its certificate (PKCS#12, or both in one PEM file)')
    .option('--ws-trust <file>', 'refuse an answer that this certificate has not signed (PEM)')
    .optionsGroup('Options:');
}

async function signerOf(file: string, passphrase: string | undefined): Promise<FullWsSecurityOptions['sign']> {
  const bytes = await readInput(file);
  return defined(bytes.includes('-----BEGIN ') ? { key: bytes, cert: bytes, passphrase } : { pfx: bytes, passphrase });
}

async function securityOf({
  wsUser,
  wsDigest,
  wsTimestamp,
  wsSign,
  wsTrust,
  passphrase,
}: ClientFlags): Promise<Middleware[]> {
  if (wsDigest && !wsUser) throw new Failure('--ws-digest needs --ws-user (SOAPWRIGHT_WS_USER).', EXIT.usage);
  if (!wsUser && !wsTimestamp && !wsSign && !wsTrust) return [];
  const login = wsUser ? pairOf(wsUser, '--ws-user must be "name:password".') : undefined;
  const { wsSecurity } = await import('../../middleware/security/index.js');
  const options: FullWsSecurityOptions = {
    usernameToken: login && { username: login[0], password: login[1], digest: wsDigest === true },
    timestamp: wsTimestamp,
    sign: wsSign ? await signerOf(wsSign, passphrase) : undefined,
    trust: wsTrust ? { certificates: [await readInput(wsTrust)] } : undefined,
  };
  return [wsSecurity(defined(options))];
}

/** The options for `createClient`, without the contract. A flag wins over the same option in `--client-options`. */
export async function clientOptionsOf(flags: ClientFlags): Promise<Omit<ClientOptions, 'contract'>> {
  const { endpoint, validation, writing, charset, replyCharset } = flags;
  const given = await moduleOptionsOf(flags);
  if (charset !== undefined && given.serializer) {
    throw new Failure(
      '--charset cannot change the serializer of --client-options: give that one the charset.',
      EXIT.usage,
    );
  }
  return {
    ...given,
    ...(await connectionOf(flags)),
    ...defined({ endpoint, validation, writing, replyCharset }),
    ...(charset !== undefined && { serializer: new SoapSerializer({ charset }) }),
    middleware: [...[given.middleware ?? []].flat(), ...(await securityOf(flags))],
  };
}
