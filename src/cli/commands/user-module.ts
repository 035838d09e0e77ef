import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { isAbsolute, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Failure, messageOf } from './failure.js';

/** What a user's module exports. */
export type Exports = Record<string, unknown>;

/** Node puts the place of a syntax error on a line of its own, above the source line and a caret. */
const SYNTAX_PLACE = /^(.+):(\d+)\r?\n.*\r?\n[\s^]*\n(?:\w*Error\b)/m;
const FRAME = /^\s+at (?:.*? \()?((?:file:|\/|[A-Za-z]:\\).*):(\d+):\d+\)?$/gm;

/**
 * Node tells where an ES module's syntax error is only if nothing catches it, so a second process meets the error
 * again. That process parses every module, and the first import ends it before any of the user's code runs.
 */
function uncaughtReport(url: string): string {
  const program = `import 'data:text/javascript,process.exit()'; import ${JSON.stringify(url)};`;
  const options = { encoding: 'utf8', timeout: 30_000 } as const;
  return spawnSync(process.execPath, ['--input-type=module', '--eval', program], options).stderr ?? '';
}

/** The file and the line in the user's code where loading failed. */
function placeOf(error: unknown, url: string): string | undefined {
  if (!(error instanceof Error)) return undefined;
  const stack = error.stack ?? '';
  // The frames of the loader, which are Node's, separate the user's frames from this command's.
  const own = stack.split(/^.*\bnode:internal\/modules\b/m)[0]!;
  const inUserCode = [...own.matchAll(FRAME)].find(([, file]) => !file!.includes('node_modules'));
  const syntax =
    error instanceof SyntaxError ? (SYNTAX_PLACE.exec(stack) ?? SYNTAX_PLACE.exec(uncaughtReport(url))) : undefined;
  const candidates = [syntax, inUserCode].flatMap((match) => {
    const [, file = '', line] = match ?? [];
    const path = file.startsWith('file:') ? fileURLToPath(file) : file;
    return isAbsolute(path) ? `${relative('.', path)}:${line}` : [];
  });
  return candidates[0];
}

/** Imports a module that the user named. A failure names the file and the line. */
export async function importModule(file: string): Promise<Exports> {
  if (!existsSync(file)) throw new Failure(`Cannot read ${file}: there is no such file.`);
  const url = pathToFileURL(file).href;
  try {
    const exported = (await import(url)) as Exports;
    // CommonJS gives all its exports as the default one.
    const commonJs = exported.default as Exports | undefined;
    return commonJs?.__esModule || typeof commonJs?.options === 'object' ? commonJs : exported;
  } catch (error) {
    const typed = (error as NodeJS.ErrnoException)?.code === 'ERR_UNKNOWN_FILE_EXTENSION' && /\.[cm]?ts$/.test(file);
    const advice = typed ? '. Compile it, or run with NODE_OPTIONS="--import tsx".' : '';
    const place = placeOf(error, url);
    throw new Failure(`Cannot load ${file}: ${messageOf(error)}${place ? ` (${place})` : ''}${advice}`);
  }
}
