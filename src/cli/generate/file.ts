import type { Contract } from '../../index.js';

/** The text of a contract's types. */
export function typesOf(contract: Contract<unknown>): string {
  const names = [...new Set(contract.operations.map(({ name }) => JSON.stringify(name)))];
  return `import type { UntypedService } from 'soapwright';\n\nexport type Service = Record<${names.join(' | ')}, UntypedService[string]>;\n`;
}
