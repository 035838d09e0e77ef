import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createClient, createServer, LocalTransport } from 'soapwright';
import { temporaryFolder } from './peers.js';

/** A server with no contract, and a client for it in the namespace `urn:Demo`. `errors` gets what `onError` does. */
export function pair(serverOptions, clientOptions = {}) {
  const errors = [];
  const server = createServer({ onError: (error) => void errors.push(error), ...serverOptions });
  const transport = new LocalTransport(server);
  return {
    server,
    errors,
    client: createClient({ transport, namespace: 'urn:Demo', keepXml: true, ...clientOptions }),
  };
}

/** A temporary folder with these files, by path. */
export function folderOf(files: Record<string, string>) {
  const folder = temporaryFolder();
  for (const [path, text] of Object.entries({ 'package.json': '{ "type": "module" }', ...files })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}
