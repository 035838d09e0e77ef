import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Contract, ContractDocument } from '../../index.js';
import { Failure, messageOf, printable } from './failure.js';
import { loadContract, readInput, type WsdlFlags } from './options.js';

interface PullFlags extends WsdlFlags {
  force?: boolean;
}

/** The server chooses these names, so only what every file system takes as a plain name is kept. */
const plain = (text: string): string => (text.match(/[\p{L}\p{N}_]+/gu) ?? []).join('-').slice(0, 60);

/** What tells an import from its neighbours: `types` of `…/types.xsd`, and `2` of `…/Service?xsd=2`. */
function stemOf({ location }: ContractDocument): string {
  const telling = /[?&](?:xsd|wsdl)=([^&]+)/i.exec(location)?.[1] ?? location.split('?')[0]!;
  return plain(telling.replace(/^.*[/\\]|\.(?:xsd|wsdl|xml)$/gi, ''));
}

/** Each file begins with the service's name, so that several contracts can share a folder. */
function fileNames({ name, documents }: Contract): Map<ContractDocument, string> {
  const service = plain(name).replace(/^(?:con|prn|aux|nul|com\d|lpt\d|)$/i, '$&Service');
  const taken = new Set<string>();
  return new Map(
    documents.map((document, position) => {
      const stem = position === 0 ? service : `${service}-${stemOf(document) || position}`;
      let file = `${stem}.${document.kind}`;
      // Many file systems ignore letter case.
      for (let count = 2; taken.has(file.toLowerCase()); count++) file = `${stem}-${count}.${document.kind}`;
      taken.add(file.toLowerCase());
      return [document, file];
    }),
  );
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
