import { isBuiltin } from 'node:module';
import { join, relative } from 'node:path';
import ts from 'typescript';

/** The names of the packages that a program imports. */
export const packagesOf = (code) =>
  ts
    .preProcessFile(code, true, true)
    .importedFiles.map(({ fileName }) => fileName)
    .filter((name) => !name.startsWith('.') && !isBuiltin(name))
    .map((name) => /^(@[^/]+\/)?[^/]+/.exec(name)[0]);

/** An import, as someone would write it in CommonJS. A page's own files stay ES modules, as they may await. */
function toRequire({ importClause, moduleSpecifier }) {
  const own = moduleSpecifier.text.startsWith('.');
  const load = `${own ? 'await import' : 'require'}(${moduleSpecifier.getText()})`;
  const { name, namedBindings: named } = importClause ?? {};
  const targets = [
    name && (own ? `{ default: ${name.text} }` : name.text),
    named && (ts.isNamespaceImport(named) ? named.name.text : named.getText().replace(/\sas\s/g, ': ')),
  ].filter(Boolean);
  return targets.map((target) => `const ${target} = ${load};`).join(' ') || `${load};`;
}

/** A program with `require` for `import`, in an async function. The rest stays word for word. */
export function asCommonJs(code) {
  const { statements } = ts.createSourceFile('example.js', code, ts.ScriptTarget.Latest, true);
  const body = statements
    .map((statement) => {
      if (ts.isImportDeclaration(statement)) return toRequire(statement);
      return ts.isExportDeclaration(statement) ? '' : statement.getText().replace(/^export (default )?/, '');
    })
    .join('\n')
    .replaceAll('import.meta.url', "require('node:url').pathToFileURL(__filename).href")
    .replace(/import\.meta\.(dirname|filename)/g, '__$1');
  return { extension: 'cjs', code: `(async () => {\n${body}\n})();\n` };
}

/** The compiler's objections to top-level await and import.meta in CommonJS, which `asCommonJs` takes away. */
const ONLY_IN_MODULES = [1309, 1470];

/** What strict TypeScript says of these files of a project, and of the declarations of ours that they bring in. */
export function typeErrors(project, files) {
  const settings = {
    strict: true,
    allowJs: true,
    noEmit: true,
    experimentalDecorators: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es2023.d.ts'],
    types: ['node'],
  };
  const host = { ...ts.createCompilerHost(settings), getCurrentDirectory: () => project };
  const program = ts.createProgram(files, settings, host);
  const checked = program
    .getSourceFiles()
    .filter(({ fileName }) => !fileName.includes('node_modules') || fileName.includes(join('soapwright', 'dist')));
  return [
    ...program.getOptionsDiagnostics(),
    ...program.getGlobalDiagnostics(),
    ...checked.flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]),
  ]
    .filter(({ code }) => !ONLY_IN_MODULES.includes(code))
    .map(({ file, start, messageText }) => {
      const place = file && `${relative(project, file.fileName)}:${file.getLineAndCharacterOfPosition(start).line + 1}`;
      return `${place ?? 'tsconfig'}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
    });
}
