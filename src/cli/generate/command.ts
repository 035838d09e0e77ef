import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Contract } from '../../index.js';
import { typesOf } from './file.js';

export interface GenerateOptions {
  out: string;
  /** Writes nothing, and throws if the file is missing or stale. */
  check?: boolean | undefined;
  /** Each `--scalar`, as `long=number`: the types then go with that `scalars` option. */
  scalar?: readonly string[] | undefined;
}

/** `soapwright generate`. Resolves to whether it wrote the file; one that is up to date is left alone. */
export async function generate(contract: Contract<unknown>, { out, check }: GenerateOptions): Promise<boolean> {
  const text = typesOf(contract);
  const saved = await savedText(out);
  if (saved === text) return false;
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
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}
