import { createServer, HttpTransport, TcpTransport } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { desk, deskHandlers } from '../../support/desk.js';

const serverOf = (options) => createServer({ contract: desk, handlers: deskHandlers, onError() {}, ...options });

describe('an option of the wrong kind is refused at once', () => {
  test.for([
    { understands: '{urn:x}A' },
    { roles: 'urn:r' },
    { onError: 'log' },
    { wsdl: 'desk.wsdl' },
    { exposeErrors: 'true' },
    { container: {} },
    { limits: 5 },
  ])('by a server: %o', (options) => {
    expect(() => serverOf(options)).toThrow(`createServer: "${Object.keys(options)[0]}" must be`);
  });

  test.for([
    { idleTimeout: '5' },
    { idleTimeout: -1 },
    { host: '' },
    { tls: {} },
    { tls: { key: 'a.key', cert: 'a.pem' } },
  ])('by a transport: %o', (options) => {
    for (const Transport of [HttpTransport, TcpTransport])
      expect(() => new Transport({ port: 0, ...options })).toThrow(`Transport: "${Object.keys(options)[0]}"`);
  });

  test('and so are options that are no object', () => {
    expect(() => new HttpTransport(3000)).toThrow('takes an object of options, not 3000');
    expect(() => createServer(desk)).toThrow('write { contract }');
  });
});
