import type { Contract, ContractDocument } from '../index.js';

/** The server chooses these names, so only what every file system takes as a plain name is kept. */
const plain = (text: string): string => (text.match(/[\p{L}\p{N}_]+/gu) ?? []).join('-').slice(0, 60);

/** What tells an import from its neighbours: `types` of `…/types.xsd`, and `2` of `…/Service?xsd=2`. */
function stemOf({ location }: ContractDocument): string {
  const telling = /[?&](?:xsd|wsdl)=([^&]+)/i.exec(location)?.[1] ?? location.split('?')[0]!;
  return plain(telling.replace(/^.*[/\\]|\.(?:xsd|wsdl|xml)$/gi, ''));
}

/** Each file begins with the service's name, so that several contracts can share a folder. */
export function fileNames({ name, documents }: Contract<unknown>): Map<ContractDocument, string> {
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
