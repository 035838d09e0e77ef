import { createClient, createServer, LocalTransport, SoapFault, XmlElement } from 'soapwright';

export const IMPORTS = `import { Buffer } from 'node:buffer';\nimport { Attachment, XmlElement } from 'soapwright';\n`;

/** A value as a TypeScript expression, so that the compiler can judge it. */
export function sourceOf(value) {
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (Buffer.isBuffer(value)) return 'Buffer.alloc(0)';
  if (value instanceof Date) return 'new Date(0)';
  if (value instanceof Map) return 'new Map<unknown, unknown>()';
  if (value instanceof XmlElement) return `new XmlElement({ name: 'tree', namespace: '' })`;
  if (Array.isArray(value)) return `[${value.map(sourceOf).join(', ')}]`;
  const entries = Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${sourceOf(item)}`);
  return `{ ${entries.join(', ')} }`;
}

/** What a strict server reads from the request that a client writes for this value. It rejects if either refuses. */
export async function afterTheWire(contract, operation, input, options = {}) {
  let read;
  const handlers = (value) => {
    read = value;
    throw new SoapFault({ message: 'Read' });
  };
  const transport = new LocalTransport(createServer({ contract, handlers, onError() {}, ...options }));
  const error = await createClient({ contract, transport, ...options })
    .call(operation, input)
    .catch((error) => error);
  if (error.message !== 'Read') throw error;
  return read;
}
