import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import ts from 'typescript';
import { ROOT } from '../support/examples.js';

/** Every check that a user may have turned on. */
const STRICTEST = {
  strict: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  verbatimModuleSyntax: true,
  erasableSyntaxOnly: true,
  noUnusedLocals: true,
  noEmit: true,
  target: ts.ScriptTarget.ES2022,
  lib: ['lib.es2022.d.ts'],
  module: ts.ModuleKind.NodeNext,
  types: ['node'],
  typeRoots: [join(ROOT, 'node_modules/@types')],
};

/** Compiles files as one program, against the built package, and gives the errors of each as `line: message`. */
export function compile(files: Record<string, string>, options: ts.CompilerOptions = {}) {
  // Inside the package, so that "soapwright" resolves to it.
  mkdirSync(join(ROOT, '.scratch'), { recursive: true });
  const folder = mkdtempSync(join(ROOT, '.scratch', 'types-'));
  try {
    const paths = Object.keys(files).map((name) => join(folder, name));
    for (const path of paths) writeFileSync(path, files[basename(path)]);
    const program = ts.createProgram(paths, { ...STRICTEST, ...options });
    const errorsIn = (file) =>
      [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((error) => {
        const { line } = file.getLineAndCharacterOfPosition(error.start);
        return `${line + 1}: ${ts.flattenDiagnosticMessageText(error.messageText, '\n')}`;
      });
    return Object.fromEntries(paths.map((path) => [basename(path), errorsIn(program.getSourceFile(path))]));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
