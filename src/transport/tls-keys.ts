import type { SecureContextOptions } from 'node:tls';

const prepared = new WeakMap<SecureContextOptions, SecureContextOptions>();

/** The options as Node's TLS can take them. OpenSSL 3 refuses legacy PKCS#12 files, so those become PEM. */
export async function withReadableKeys<Options extends SecureContextOptions>(options: Options): Promise<Options> {
  const { pfx, passphrase, ...others } = options;
  if (!pfx) return options;
  if (prepared.has(options)) return prepared.get(options) as Options;
  const { createSecureContext } = await import('node:tls');
  let readable: SecureContextOptions = options;
  try {
    createSecureContext({ pfx, passphrase });
  } catch {
    const { readPkcs12 } = await import('../support/pkcs12/index.js');
    const files = [pfx].flat().map((file) => {
      const { buf, passphrase: own = passphrase } = typeof file === 'object' && 'buf' in file ? file : { buf: file };
      return readPkcs12(typeof buf === 'string' ? Buffer.from(buf, 'latin1') : buf, own);
    });
    readable = {
      ...others,
      key: files.map(({ key }) => key.export({ type: 'pkcs8', format: 'pem' })),
      cert: files.map(({ cert, chain }) => [cert, ...chain].join('')),
    };
  }
  prepared.set(options, readable);
  return readable as Options;
}
