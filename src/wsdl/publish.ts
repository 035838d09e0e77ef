import type { SourceElement } from '../schema/compile/source.js';
import { ContractError } from '../schema/errors.js';
import { SourceDocument } from './load/document.js';
import type { ContractDocument } from './model.js';

/** The documents of a contract as they are served or saved. `addresses` are those of the ports that are served. */
export function publish(documents: readonly SourceDocument[], addresses: readonly SourceElement[]): ContractDocument[] {
  const published = new Map<SourceDocument, ContractDocument>();
  for (const document of documents) {
    const render: ContractDocument['render'] = (link, address) => {
      const ports = document.root.all('service').flatMap((service) => service.all('port'));
      const own = addresses.filter((node) => ports.some((port) => port.children.includes(node)));
      return document.rewrite([
        ...(address === undefined ? [] : own.map((node) => [node, 'location', address] as const)),
        ...document.references.flatMap(({ node, attribute, target }) =>
          target instanceof SourceDocument ? [[node, attribute, link(published.get(target)!)] as const] : [],
        ),
      ]);
    };
    const failedImports = document.references.flatMap(({ target }) => (target instanceof ContractError ? target : []));
    published.set(document, { kind: document.kind, location: document.location, failedImports, render });
  }
  return [...published.values()];
}
