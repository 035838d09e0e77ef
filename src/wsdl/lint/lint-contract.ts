import { WSDL_NS } from '../../schema/compile/built-in-schemas.js';
import type { SchemaLinks } from '../../schema/compile/components.js';
import type { SourceElement } from '../../schema/compile/source.js';
import { ContractError } from '../../schema/errors.js';
import { GrammarChecker } from '../../schema/lint/grammar.js';
import { SchemaLinter } from '../../schema/lint/lint-schemas.js';
import { type ContractWarning, Warnings } from '../../schema/lint/warnings.js';
import type { Definitions } from '../definitions.js';
import type { SourceDocument } from '../load/document.js';
import type { Operation } from '../model.js';
import { wsdlGrammar } from './wsdl-grammar.js';
import { WsdlLinter } from './wsdl-linter.js';

export interface LintedContract {
  readonly documents: readonly SourceDocument[];
  readonly definitions: Definitions;
  readonly roots: readonly SourceElement[];
  readonly links: SchemaLinks;
  readonly operations: readonly Operation[];
}

/** All that is wrong with a contract's documents. */
export function lintContract({ documents, definitions, roots, links, operations }: LintedContract): ContractWarning[] {
  const warnings = new Warnings();
  for (const document of documents) checkDocument(document, warnings);
  const schemas = new SchemaLinter(roots, links, warnings);
  schemas.check();
  new WsdlLinter(definitions, schemas.schema, warnings).check();
  for (const { defect } of operations) if (defect) warnings.addError(defect);
  return warnings.sorted(documents.map(({ location }) => location));
}

function checkDocument({ root, kind, references, lateDeclaration }: SourceDocument, warnings: Warnings): void {
  if (lateDeclaration) warnings.add({ file: root.file, line: 1 }, 'a comment stands before the XML declaration');
  for (const { node, attribute, target } of references) {
    if (target instanceof ContractError) warnings.add(node, target.message.slice(`${node.place}: `.length));
    else if (attribute === 'schemaLocation' && target?.kind === 'wsdl' && node.name !== 'import') {
      warnings.add(node, `${target.location} is a WSDL, not a schema`);
    }
  }
  if (kind !== 'wsdl') return;
  if (root.namespace === '') warnings.add(root, `<definitions> must be in the namespace ${WSDL_NS}`);
  new GrammarChecker(wsdlGrammar(root.namespace), warnings).check(root, 'definitions');
}
