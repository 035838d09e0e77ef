import type { ConnectionOptions as TlsOptions } from 'node:tls';

const prepared = new WeakMap<TlsOptions, TlsOptions>();

/** The options as `tls.connect` can take them. OpenSSL 3 refuses legacy PKCS#12 files, so those become PEM. */
export async function withReadableKeys(options: TlsOptions): Promise<TlsOptions> {
  const { pfx, passphrase, ...others } = options;
  if (!pfx) return options;
  if (prepared.has(options)) return prepared.get(options)!;
  const { createSecureContext } = await import('node:tls');
  let readable = options;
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
  return readable;
}
