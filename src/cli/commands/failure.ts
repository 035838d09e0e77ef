/** The command's exit codes. */
export const EXIT = { failure: 1, usage: 2, fault: 3, invalid: 4 } as const;

/** An error with an exit code of its own. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly exitCode: number = EXIT.failure,
  ) {
    super(message);
  }
}

/** The library's errors name its options; at the command line they are flags. */
const FLAGS: readonly (readonly [string, string])[] = [
  ['with "catalog", or set "allowRemote"', 'with --catalog, or pass --allow-remote'],
  ['pass "endpoint"', 'pass --endpoint'],
  ['another "port"', 'another --port'],
  ['with contract.port()', 'with --wsdl-port'],
  ['"replyCharset"', '--reply-charset'],
  ["writing: 'lax'", '--writing lax'],
];

/** An error's message for a terminal. Text from a WSDL or a service cannot bring control codes into it. */
export function messageOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return printable(FLAGS.reduce((text, [option, flag]) => text.replace(option, flag), message));
}

export const printable = (text: string): string => text.replace(/\r\n/g, '\n').replace(/[^\P{Cc}\t\n]/gu, '\uFFFD');

/** Prints a warning to stderr. */
export const warn = (text: string): void => console.error(`soapwright: warning: ${messageOf(text)}`);

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
