// Writes the API reference from the declarations in dist/, with their doc comments.
import { resolve } from 'node:path';
import { format, resolveConfig } from 'prettier';
import ts from 'typescript';

const HEADING = `# API reference

Everything that the package exports, with the comments that your editor shows. To learn how the parts work together,
start at the [README](README.md). This file is written by \`npm run api -- --update\`.
`;
const KINDS = [
  ['Functions', ts.SymbolFlags.Function],
  ['Classes', ts.SymbolFlags.Class],
  ['Constants', ts.SymbolFlags.Variable],
  ['Types', ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias],
];

const byName = (a, b) => a.name.localeCompare(b.name, 'en') || (a.name < b.name ? -1 : 1);
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);
const isOurs = (node) => resolve(node.getSourceFile().fileName).startsWith(resolve('dist'));
const statementsOf = (symbol) => (symbol.declarations ?? []).filter(isOurs).map(statementOf);

/** Each entry point with its exports, and the types that those mention though nothing exports them. */
function collect(entries) {
  const files = entries.map(([, file]) => resolve(file.replace(/js$/, 'd.ts')));
  const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const target = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const sections = entries.map(([title], index) => {
    const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(files[index])));
    return { title, items: exported.map((symbol) => ({ name: symbol.name, symbol: target(symbol) })).sort(byName) };
  });

  const all = new Set(sections.flatMap(({ items }) => items.map(({ symbol }) => symbol)));
  const exportCount = all.size;
  const visit = (node) => {
    const found = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    const symbol = found && target(found);
    if (symbol && statementsOf(symbol).some(({ parent }) => parent && ts.isSourceFile(parent))) all.add(symbol);
    ts.forEachChild(node, visit);
  };
  for (const symbol of all) statementsOf(symbol).forEach(visit);
  const mentioned = [...all].slice(exportCount).map((symbol) => ({ name: symbol.name, symbol }));
  return { sections, mentioned: mentioned.sort(byName) };
}

/** A statement's doc comment, as its text and its examples. */
function commentOf(statement) {
  const comment = statement.jsDoc?.at(-1)?.getText() ?? '';
  const text = comment.replace(/^\/\*\*\s*|\s*\*\/$/g, '').replace(/^ *\* ?/gm, '');
  const [summary, ...examples] = text.split(/^@example\s*/m).map((part) => part.trim());
  return { summary, examples: examples.map((example) => example.replace(/^```\w*\n|\n```$/g, '')) };
}

const fenced = (code) => `\`\`\`ts\n${code.trim()}\n\`\`\``;

async function entryOf({ name, symbol }, style) {
  const statements = statementsOf(symbol);
  const comments = statements.map(commentOf);
  const source = statements.map((statement) => statement.getText().replace(/^ *#private;\n/m, '')).join('\n');
  const code = (await format(source, { ...style, parser: 'typescript', objectWrap: 'collapse' })).replace(
    /^(export )?(declare )?/gm,
    '',
  );
  const examples = comments.flatMap(({ examples }) => examples.flatMap((example) => ['Example:', fenced(example)]));
  return [`### ${name}`, ...comments.map(({ summary }) => summary), fenced(code), ...examples]
    .filter(Boolean)
    .join('\n\n');
}

/** `entries` has the name and the built file of each entry point. Gives the text, and the exports with no comment. */
export async function reference(entries) {
  const { sections, mentioned } = collect(entries);
  const style = await resolveConfig(resolve('package.json'));
  const seen = new Map();
  // A heading's anchor, as GitHub makes it. They must be asked for in the order of the page.
  const link = (heading) => {
    const slug = heading.toLowerCase().replace(/[^\w -]/g, '');
    const count = seen.get(slug) ?? 0;
    seen.set(slug, count + 1);
    return `[${heading}](#${slug}${count > 0 ? `-${count}` : ''})`;
  };

  const contents = [];
  const parts = [];
  for (const { title, items } of sections) {
    contents.push(`- ${link(title)}`);
    const links = items.map(({ name }) => link(name));
    const lists = KINDS.flatMap(([kind, flags]) => {
      const own = links.filter((_, index) => KINDS.find(([, one]) => items[index].symbol.flags & one)?.[1] === flags);
      return own.length > 0 ? `- **${kind}:** ${own.join(', ')}` : [];
    });
    parts.push(`## ${title}`, lists.join('\n'));
    for (const item of items) parts.push(await entryOf(item, style));
  }
  contents.push('- [Other types](#other-types)');
  parts.push('## Other types', 'The declarations above mention these. You cannot import them by name.');
  for (const item of mentioned) parts.push(await entryOf(item, style));

  const undocumented = sections
    .flatMap(({ items }) => items)
    .filter(({ symbol }) => !statementsOf(symbol).some((statement) => commentOf(statement).summary));
  return {
    text: `${[HEADING.trim(), contents.join('\n'), ...parts].join('\n\n')}\n`,
    undocumented: undocumented.map(({ name }) => name),
  };
}
