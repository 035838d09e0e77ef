// The ESLint rule that holds the import table of docs/architecture.md, and refuses cycles among values.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCE = fileURLToPath(new URL('../src', import.meta.url));
const BASE = ['xml', 'schema', 'wsdl', 'core'];
const VALUE_IMPORT = /^(?:import|export)\s+(?!type\b)[^;'=]*?from\s+'(\.[^']+)'/gm;

const layerOf = (file) => relative(SOURCE, file).split(sep)[0];
const sourceOf = (from, specifier) => resolve(dirname(from), specifier.replace(/\.js$/, '.ts'));

function mayImport(layer, other) {
  if (layer === other || layer.endsWith('.ts')) return true;
  if (layer === 'cli') return other === 'index.ts';
  return BASE.slice(0, BASE.includes(layer) ? BASE.indexOf(layer) : BASE.length).includes(other);
}

const imports = new Map();

function importsOf(file) {
  if (!imports.has(file)) {
    const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
    imports.set(
      file,
      [...text.matchAll(VALUE_IMPORT)].map(([, specifier]) => sourceOf(file, specifier)),
    );
  }
  return imports.get(file);
}

function reaches(start, goal) {
  const reached = new Set([start]);
  for (const file of reached) for (const next of importsOf(file)) reached.add(next);
  return reached.has(goal);
}

export const layers = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const check = (node) => {
      const specifier = node.source?.value;
      if (typeof specifier !== 'string' || !specifier.startsWith('.')) return;
      const target = sourceOf(context.filename, specifier);
      const [layer, other] = [layerOf(context.filename), layerOf(target)];
      const typesOnly = node.importKind === 'type' || node.exportKind === 'type';
      if (!mayImport(layer, other)) context.report({ node, message: `src/${layer} may not import src/${other}.` });
      else if (!typesOnly && reaches(target, context.filename))
        context.report({ node, message: 'This import makes a cycle.' });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};
