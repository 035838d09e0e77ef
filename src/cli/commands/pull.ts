import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileNames } from '../file-names.js';
import { Failure, messageOf, printable } from './failure.js';
import { readInput } from './input.js';
import { loadContract, type WsdlFlags } from './options.js';

interface PullFlags extends WsdlFlags {
  force?: boolean;
}

/** `soapwright pull`. */
export async function pull(url: string, folder: string, flags: PullFlags): Promise<void> {
  let count = 0;
  const onDocument = (location: string): void => console.error(printable(`${++count}. ${location}`));
  const contract = await loadContract(url, flags, { onDocument });
  const names = fileNames(contract);
  const files = [...names].map(([document, name]) => {
    return { path: join(folder, name), text: document.render((target) => names.get(target)!) };
  });

  for (const { path, text } of flags.force ? [] : files) {
    if (!existsSync(path) || String(await readInput(path)) === text) continue;
    throw new Failure(`${path} exists and differs, so nothing was saved. Pass --force to replace it.`);
  }
  try {
    await mkdir(folder, { recursive: true });
    for (const { path, text } of files) await writeFile(path, text);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new Failure(`Cannot save into ${folder}: ${code === 'EEXIST' ? 'it is not a folder' : messageOf(error)}.`);
  }

  const imports = files.length - 1;
  console.log(`Saved ${files[0]!.path}${imports ? ` and ${imports} ${imports === 1 ? 'import' : 'imports'}` : ''}`);
  const failed = contract.documents.flatMap(({ failedImports = [] }) => failedImports.map(({ message }) => message));
  if (failed.length > 0) throw new Failure(['The copy is not whole.', ...failed].join('\n  '));
}
