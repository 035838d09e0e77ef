import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ClientOptions, ConnectionOptions } from '../../index.js';
import { EXIT, Failure } from './failure.js';
import { readInput } from './input.js';
import { importModule } from './user-module.js';

/** The flags that say how a URL is reached: a WSDL's, or a service's. */
export interface ConnectionFlags {
  user?: string;
  ntlm?: boolean;
  digest?: boolean;
  bearer?: string;
  httpHeader?: string[];
  ca?: string;
  cert?: string;
  key?: string;
  pfx?: string;
  passphrase?: string;
  proxy?: string;
  proxyCa?: string;
  timeout?: number;
  clientOptions?: string;
}

export const repeatable = (value: string, before: string[] = []): string[] => [...before, value];

function seconds(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('It must be a number of seconds above 0.');
}

export function addConnectionFlags(command: Command): void {
  command
    .optionsGroup('Reaching a URL:')
    .addOption(new Option('-u, --user <name:password>', 'a login; by default for HTTP Basic').env('SOAPWRIGHT_USER'))
    .addOption(new Option('--ntlm', 'log in with NTLM; the name may be DOMAIN\\name').conflicts('digest'))
    .option('--digest', 'log in with HTTP Digest')
    .addOption(new Option('--bearer <token>', 'a bearer token').env('SOAPWRIGHT_BEARER'))
    .option('-H, --http-header <line>', 'an HTTP header, as "Name: value"; may be repeated', repeatable)
    .option('--ca <file>', 'trust this certificate authority (PEM)')
    .option('--cert <file>', 'a client certificate (PEM)')
    .option('--key <file>', "the certificate's key, if it is in a file of its own")
    .addOption(new Option('--pfx <file>', 'a client certificate with its key (PKCS#12)').conflicts(['cert', 'key']))
    .addOption(new Option('--passphrase <text>', 'for a key or a PKCS#12 file').env('SOAPWRIGHT_PASSPHRASE'))
    .option('--proxy <url>', 'a proxy, instead of http_proxy and https_proxy')
    .option('--proxy-ca <file>', 'trust this certificate authority for an https:// proxy (PEM)')
    .option('--timeout <seconds>', 'how long to wait for an answer (default: 120)', seconds)
    .option('--client-options <module>', 'a JavaScript file that exports "options" for createClient');
}

/** The two sides of a text's first colon. */
export function pairOf(text: string, advice: string): [string, string] {
  const colon = text.indexOf(':');
  if (colon < 1) throw new Failure(advice, EXIT.usage);
  return [text.slice(0, colon), text.slice(colon + 1)];
}

function authOf({ user, bearer, ntlm, digest }: ConnectionFlags): ConnectionOptions['auth'] {
  if (user && bearer) {
    throw new Failure('Give --user (SOAPWRIGHT_USER) or --bearer (SOAPWRIGHT_BEARER), not both.', EXIT.usage);
  }
  const scheme = ntlm ? 'ntlm' : digest ? 'digest' : undefined;
  if (scheme && !user) throw new Failure(`--${scheme} needs --user (SOAPWRIGHT_USER).`, EXIT.usage);
  if (!user) return bearer ? { bearer } : undefined;
  const [username, password] = pairOf(user, '--user must be "name:password".');
  return { ...(scheme && { scheme }), username, password };
}

/** The object without its undefined values, which would hide those of another object when both are spread. */
export const defined = <Options extends object>(options: Options): Options =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;

/** The options that `--client-options` gives. */
export async function moduleOptionsOf({ clientOptions: file }: ConnectionFlags): Promise<ClientOptions> {
  if (file === undefined) return {};
  const { options } = await importModule(file);
  if (typeof options === 'object' && options !== null) return options;
  throw new Failure(`${file} must export "options", an object of options for createClient.`);
}

/** A flag wins over the same option in the module of `--client-options`. */
export async function connectionOf(flags: ConnectionFlags): Promise<ConnectionOptions> {
  if (flags.key && !flags.cert) throw new Failure('--key needs --cert.', EXIT.usage);
  const [ca, cert, key, pfx, proxyCa] = await Promise.all(
    [flags.ca, flags.cert, flags.key ?? flags.cert, flags.pfx, flags.proxyCa].map(async (file) =>
      file ? readInput(file) : undefined,
    ),
  );
  const passphrase = key || pfx ? flags.passphrase : undefined;
  const headers = flags.httpHeader
    ?.map((line) => pairOf(line, '--http-header must be "Name: value".'))
    .map(([name, value]): [string, string] => [name.trim(), value.trim()]);
  const given = await moduleOptionsOf(flags);
  return defined({
    auth: authOf(flags) ?? given.auth,
    tls: ca || cert || pfx ? { ...given.tls, ...defined({ ca, cert, key, pfx, passphrase }) } : given.tls,
    httpHeaders: headers ? { ...given.httpHeaders, ...Object.fromEntries(headers) } : given.httpHeaders,
    proxy: flags.proxy ?? given.proxy,
    proxyTls: proxyCa ? { ...given.proxyTls, ca: proxyCa } : given.proxyTls,
    timeout: flags.timeout ? Math.ceil(flags.timeout * 1000) : given.timeout,
    cookies: given.cookies,
    maxRedirects: given.maxRedirects,
  });
}
