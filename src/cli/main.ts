#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError, Option } from 'commander';
import { call } from './commands/call.js';
import { addClientFlags } from './commands/client-flags.js';
import { repeatable } from './commands/connection-flags.js';
import { describe } from './commands/describe.js';
import { EXIT, Failure, messageOf } from './commands/failure.js';
import { addWsdlFlags, loadContract, versionFlag, wholeNumber, type WsdlFlags } from './commands/options.js';
import { gateway } from './commands/gateway.js';
import { pull } from './commands/pull.js';
import { printSample } from './commands/sample.js';
import { mock, serve } from './commands/serve.js';
import { printVerdict } from './commands/validate.js';
import { generate, type GenerateOptions } from './generate/command.js';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

const program = new Command('soapwright')
  .description('Understand, call, mock and serve SOAP services.')
  .version(version)
  .showHelpAfterError('Add --help to see how it is used.')
  .addHelpText(
    'after',
    `
Examples:
  soapwright describe orders.wsdl GetOrder
  soapwright mock orders.wsdl --port 8080
  soapwright call orders.wsdl GetOrder '{"id": 4711}' --endpoint http://127.0.0.1:8080/

Exit codes: 0 done, 1 failure, 2 wrong usage, 3 the service answered a fault, 4 an invalid message or input.`,
  )
  .exitOverride();

const withAddress = (command: Command): Command =>
  command
    .option('--host <address>', 'where to listen; 0.0.0.0 is every interface', '127.0.0.1')
    .option('--port <number>', 'the TCP port; 0 takes a free one', wholeNumber(0, 65_535), 8080);

const listening = (command: Command): Command =>
  withAddress(command).option('--no-page', 'show browsers no service page');

const scalarsFlag = (): Option =>
  new Option('--scalars <preset>', 'use values that JSON.stringify takes, and that lose no digit').choices(['json']);

const withWsdl = (name: string, description: string): Command =>
  program.command(name).description(description).argument('<wsdl>', 'a path or a URL');

withWsdl('describe', "list a contract's services, ports and operations, or show one operation's shapes")
  .argument('[operation]', "an operation's name")
  .option('--filter <words>', "only the operations, or an operation's keys and types, that have all these words")
  .option('--depth <levels>', "only this many levels of an operation's shapes", wholeNumber(1, 1000))
  .option('--json', 'print JSON')
  .action(describe);

withWsdl('sample', 'print a valid request, response or fault')
  .argument('<operation>', "an operation's name")
  .option('--response', 'the response, not the request')
  .addOption(new Option('--fault <name>', 'this declared fault').conflicts('response'))
  .option('--minimal', 'leave out all that is optional')
  .option('--json', 'print the value as "call" takes it, not the envelope')
  .addOption(versionFlag())
  .action(printSample);

addClientFlags(withWsdl('call', 'call an operation with JSON or XML, and print the answer as JSON'))
  .argument('<operation>', "an operation's name")
  .argument('[input]', 'JSON or XML, a file of either, or - (default: what is piped in, or {})')
  .option('--soap-headers <json>', 'SOAP headers by name, as JSON or a file of it')
  .addOption(versionFlag())
  .option('--full', "print the answer's SOAP headers and attachments beside its value")
  .addOption(new Option('--xml', "print the answer's envelope, not JSON").conflicts('full'))
  .option('--trace', 'show both messages on stderr, with credentials masked')
  .action(call);

withWsdl('validate', 'list each problem of a message, or of the WSDL itself, with its line')
  .argument('[message.xml]', 'a request, a response or a fault: a file, or - for standard input')
  .option('--operation <name>', 'it must be a message of this operation')
  .option('--json', 'print JSON')
  .action(printVerdict);

listening(withWsdl('mock', 'run a service that validates requests and answers with samples'))
  .argument('[handlers-module]', 'a JavaScript file with handlers for some operations')
  .option('--minimal', 'leave all that is optional out of the answers')
  .option('--understands <{namespace}name>', 'accept this mustUnderstand header; may be repeated', repeatable)
  .addOption(scalarsFlag())
  .action(mock);

listening(program.command('serve'))
  .description('run a service')
  .argument('[wsdl]', 'a path or a URL')
  .argument('[handlers-module]', 'a JavaScript file that exports the handlers')
  .option('--modules <folder>', 'with no WSDL: expose the functions of each module in this folder')
  .option('--workers <count>', 'serve from this many processes', wholeNumber(1, 1024))
  .addOption(scalarsFlag())
  .action(serve);

addClientFlags(
  withAddress(withWsdl('gateway', 'offer a SOAP service as a JSON API, with an OpenAPI document'))
    .argument('[options-module]', 'a JavaScript file that exports "options" for the JSON side, such as middleware')
    .option('--workers <count>', 'serve from this many processes', wholeNumber(1, 1024)),
).action(gateway);

program
  .command('pull')
  .description('save a WSDL and all that it imports, for use offline')
  .argument('<url>', "the WSDL's address")
  .argument('<folder>', 'where to save the files; it is made if need be')
  .option('--force', 'replace files that exist and differ')
  .action(pull);

withWsdl('generate', "write a contract's TypeScript types, or its OpenAPI document")
  .requiredOption('--out <file>', 'the file to write: .ts for types, .json for OpenAPI')
  .option('--check', 'write nothing, and fail if the file is missing or stale')
  .option('--module', 'put the contract into the file too, with createClient and createServer for it')
  .addOption(scalarsFlag().conflicts('scalar'))
  .option('--scalar <type=preset>', 'go with a "scalars" option, such as long=number; may be repeated', repeatable)
  .action(async (wsdl: string, flags: GenerateOptions & WsdlFlags) => {
    const wrote = await generate(await loadContract(wsdl, flags), flags);
    console.log(wrote ? `Wrote ${flags.out}` : `${flags.out} is up to date`);
  });

for (const command of program.commands) addWsdlFlags(command);

// A reader that has seen enough, as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  console.error(`soapwright: ${messageOf(error)}`);
  process.exit(EXIT.failure);
});

try {
  await program.parseAsync();
} catch (error) {
  let code = error instanceof Failure ? error.exitCode : EXIT.failure;
  if (error instanceof CommanderError) code = error.exitCode && EXIT.usage;
  else console.error(`soapwright: ${messageOf(error)}`);
  // A handlers module, or a worker's channel, would keep the process running.
  process.stdout.write('', () => process.stderr.write('', () => process.exit(code)));
}
