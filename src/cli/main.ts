#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { EXIT, Failure, messageOf } from './commands/failure.js';
import { addWsdlFlags, loadContract, repeatable, wholeNumber, type WsdlFlags } from './commands/options.js';
import { serve } from './commands/serve.js';
import { generate, type GenerateOptions } from './generate/command.js';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

const program = new Command('soapwright')
  .description('Understand, call, mock and serve SOAP services.')
  .version(version)
  .showHelpAfterError('Add --help to see how it is used.')
  .exitOverride();

const listening = (command: Command): Command =>
  command
    .option('--host <address>', 'where to listen; 0.0.0.0 is every interface', '127.0.0.1')
    .option('--port <number>', 'the TCP port; 0 takes a free one', wholeNumber(0, 65_535), 8080)
    .option('--no-page', 'show browsers no service page');

listening(program.command('serve'))
  .description('run a service')
  .argument('[wsdl]', 'a path or a URL')
  .argument('[handlers-module]', 'a JavaScript file that exports the handlers')
  .option('--modules <folder>', 'with no WSDL: expose the functions of each module in this folder')
  .option('--workers <count>', 'serve from this many processes', wholeNumber(1, 1024))
  .action(serve);

program
  .command('generate')
  .description("write a contract's TypeScript types")
  .argument('<wsdl>', 'a path or a URL')
  .requiredOption('--out <file.ts>', 'the file to write')
  .option('--check', 'write nothing, and fail if the file is missing or stale')
  .option('--scalar <type=preset>', 'go with a "scalars" option, as long=number; may be repeated', repeatable)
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
