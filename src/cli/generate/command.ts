import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Contract } from '../../index.js';
import { toOpenApi } from '../../tools/json/index.js';
import { SIGNATURE, typesOf } from './file.js';

export interface GenerateOptions {
  out: string;
  /** Writes nothing, and throws if the file is missing or stale. */
  check?: boolean | undefined;
  /** Each `--scalar`, as `long=number`: the types then go with that `scalars` option. */
  scalar?: readonly string[] | undefined;
  /** The types then go with `scalars: 'json'`. */
  scalars?: 'json' | undefined;
  /** The file also holds the contract, and makes clients and servers for it. */
  module?: boolean | undefined;
  wsdlPort?: string | undefined;
}

function typesFor(contract: Contract<unknown>, options: GenerateOptions): string {
  const { out, scalar = [], scalars, module, wsdlPort } = options;
  if (!/\.[cm]?ts$/.test(out))
    throw new Error(`--out must name a TypeScript file, as orders.ts, or a .json file for OpenAPI; got "${out}".`);
  const text = typesOf(contract, scalars ? [scalars, ...scalar] : scalar, module ? { port: wsdlPort } : undefined);
  if (/\.d\.[cm]?ts$/.test(out) && /^export const/m.test(text))
    throw new Error(
      `With ${module ? '--module' : scalars ? '--scalars' : '--scalar'} the file exports a value, which ${out} cannot: leave ".d" out of its name.`,
    );
  return text;
}

function openApiFor(contract: Contract<unknown>, { scalar, module }: GenerateOptions): string {
  if (scalar?.length || module)
    throw new Error(`${module ? '--module' : '--scalar'} is for TypeScript, not for OpenAPI.`);
  return `${JSON.stringify(toOpenApi(contract), null, 2)}\n`;
}

/** `soapwright generate`. Resolves to whether it wrote the file; one that is up to date is left alone. */
export async function generate(contract: Contract<unknown>, options: GenerateOptions): Promise<boolean> {
  const { out, check } = options;
  const [text, signature] = /\.json$/i.test(out)
    ? [openApiFor(contract, options), '"x-generator": "soapwright"']
    : [typesFor(contract, options), SIGNATURE];
  const saved = await savedText(out);
  if (saved === text) return false;
  if (saved?.trim() && !saved.includes(signature))
    throw new Error(`${out} was not written by this command: choose another --out, or delete it first.`);
  if (check)
    throw new Error(`${out} is ${saved === undefined ? 'missing' : 'stale'}: run this command without --check.`);
  await mkdir(dirname(out), { recursive: true });
  await writeFile(out, text);
  return true;
}

/** A checkout or an editor may have added a BOM or CRLF, which change nothing. */
async function savedText(file: string): Promise<string | undefined> {
  try {
    return new TextDecoder().decode(await readFile(file)).replaceAll('\r\n', '\n');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') return undefined;
    if (code === 'EISDIR') throw new Error(`${file} is a folder: --out names a file.`, { cause: error });
    throw error;
  }
}
