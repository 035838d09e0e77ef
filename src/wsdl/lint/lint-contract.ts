import type { SchemaLinks } from '../../schema/compile/components.js';
import type { SourceElement } from '../../schema/compile/source.js';
import { ContractError } from '../../schema/errors.js';
import { type ContractWarning, Warnings } from '../../schema/lint/warnings.js';
import type { Definitions } from '../definitions.js';
import type { SourceDocument } from '../load/document.js';
import type { Operation } from '../model.js';

export interface LintedContract {
  readonly documents: readonly SourceDocument[];
  readonly definitions: Definitions;
  readonly roots: readonly SourceElement[];
  readonly links: SchemaLinks;
  readonly operations: readonly Operation[];
}

/** All that is wrong with a contract's documents. */
export function lintContract({ documents, operations }: LintedContract): ContractWarning[] {
  const warnings = new Warnings();
  for (const { root, references, lateDeclaration } of documents) {
    if (lateDeclaration) warnings.add({ file: root.file, line: 1 }, 'a comment stands before the XML declaration');
    for (const { node, target } of references) {
      if (target instanceof ContractError) warnings.add(node, target.message.slice(`${node.place}: `.length));
    }
  }
  for (const { defect } of operations) if (defect) warnings.addError(defect);
  return warnings.sorted(documents.map(({ location }) => location));
}
