import type { Contract } from '../../index.js';
import { plainText } from '../../tools/outline/plain-text.js';
import { Declarations } from './declarations.js';
import { contractDeclaration, factoryDeclarations, MODULE_IMPORT } from './module.js';
import { Names, type Side } from './names.js';
import { Prelude } from './prelude.js';
import { reach, type Reached, typeOf } from './reach.js';
import { ScalarTypes } from './scalars.js';
import { NO_KEYS, operationsByName, rootsOf, ServiceType } from './service.js';
import { SimpleTypes } from './simple-types.js';
import { alias, comment, objectType } from './syntax.js';
import type { Scope } from './value-types.js';

/** Marks a file as one that may be overwritten. */
export const SIGNATURE = 'Written by `soapwright generate`';

const headOf = (use: string): string => `// ${SIGNATURE}. Do not edit it: run the command again.
// ${use} A type \`X\` is a value as it is read; \`XWrite\` is what can be written.
/* eslint-disable */`;

/** Asks for a module that holds the contract too. */
export interface ModuleOptions {
  /** The one port that the contract was narrowed to. */
  readonly port: string | undefined;
}

/** The text of a contract's types. It depends on nothing but the contract and the `--scalar` options. */
export function typesOf(
  contract: Contract<unknown>,
  scalarOptions: readonly string[] = [],
  module?: ModuleOptions,
): string {
  const { schema } = contract;
  const scalars = new ScalarTypes(scalarOptions);
  const roots = operationsByName(contract).flatMap(([, operations]) => operations.flatMap(rootsOf));
  const reached = reach(schema, roots);
  const names = new Names(reached);
  const prelude = new Prelude();
  const declarations = new Declarations(names);
  const calls = new Set(
    contract.operations
      .filter(({ style }) => style === 'rpc')
      .flatMap(({ input, output }) => [...input.body, ...(output?.body ?? [])].map(({ element }) => typeOf(element))),
  );
  const scope = { schema, names, prelude, declarations, calls, simple: new SimpleTypes(names, prelude, scalars) };
  const service = new ServiceType(scope);

  for (const item of reached) {
    const { name, documentation } = item.type;
    const pair = names.of(item.type, item.use)!;
    const origin = name && name.name !== pair.read && `In the schema: {${name.namespace}}${name.name}`;
    declarations.add(pair, comment(plainText(documentation), origin), (own, side) =>
      declare(item, own, side, scope, service),
    );
  }
  const main = service.declaration(contract);
  scalars.checkNames(schema);
  const sections = [
    headOf(module ? 'Import `createClient` from it.' : 'Use it as `loadWsdl<Service>(...)`.'),
    [...prelude.imports, ...(module ? [MODULE_IMPORT] : [])].join('\n'),
    scalars.declaration,
    ...(module ? factoryDeclarations(scalars) : []),
    main,
    ...declarations.sorted(),
  ];
  // Without the last line, a .d.ts file would export its helpers.
  const helpers = prelude.helpers.length > 0 ? [...prelude.helpers, 'export {};'] : [];
  return `${[...sections, ...helpers, module && contractDeclaration(contract, module.port)].filter(Boolean).join('\n\n')}\n`;
}

function declare({ type, use }: Reached, name: string, side: Side, { simple }: Scope, service: ServiceType): string {
  if (type.kind === 'simple') return alias(name, simple.definition(type, side));
  const values = service.valuesOf(use, side);
  if (type.array && use === 'encoded') return alias(name, [values.array(type.array)]);
  const { properties, choices } = values.struct(type);
  const own = properties.length > 0 ? [objectType(properties, { inline: false })] : [];
  if (own.length > 0 && choices.length === 0) return `export interface ${name} ${own[0]}`;
  return alias(name, [[...own, ...choices].join(' & ') || NO_KEYS[side]]);
}
