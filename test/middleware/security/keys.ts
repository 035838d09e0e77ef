import { execFileSync } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '../../support/peers.js';

const folder = temporaryFolder();
let count = 0;

const openssl = (...args) => execFileSync('openssl', args, { cwd: folder, stdio: 'pipe' });
const pem = ({ privateKey }) => privateKey.export({ type: 'pkcs8', format: 'pem' });

export const rsaKey = (modulusLength = 2048) => pem(generateKeyPairSync('rsa', { modulusLength }));
export const ecKey = (namedCurve = 'P-256') => pem(generateKeyPairSync('ec', { namedCurve }));

export const CA = 'basicConstraints=critical,CA:TRUE';

/**
 * A key and its certificate, self-signed unless it has an `issuer`. The files are `${path}.key` and `${path}.pem`, and
 * `sign` has the options for signing, with the intermediates.
 */
export function issue(name, { issuer = undefined, key = ecKey(), extensions = [], flags = [] } = {}) {
  const path = join(folder, String(++count));
  writeFileSync(`${path}.key`, key);
  writeFileSync(
    `${path}.cnf`,
    `[req]\ndistinguished_name=dn\nx509_extensions=own\n[dn]\n[own]\n${extensions.join('\n')}`,
  );
  openssl(
    ...['req', '-x509', '-utf8', '-days', '2', '-config', `${path}.cnf`, '-key', `${path}.key`, '-out', `${path}.pem`],
    ...['-subj', name.startsWith('/') ? name : `/O=Example/CN=${name}`, ...flags],
    ...(issuer ? ['-CA', `${issuer.path}.pem`, '-CAkey', `${issuer.path}.key`] : []),
  );
  const cert = readFileSync(`${path}.pem`, 'utf8');
  const chain = issuer ? cert + issuer.chain : '';
  if (issuer) writeFileSync(`${path}.pem`, chain);
  return { path, key, cert, chain, sign: { key, cert: chain || cert } };
}

export const pfxOf = ({ path }, passphrase, ...flags) =>
  openssl(
    'pkcs12',
    '-export',
    '-inkey',
    `${path}.key`,
    '-in',
    `${path}.pem`,
    '-passout',
    `pass:${passphrase}`,
    ...flags,
  );

const leaf = ['basicConstraints=CA:FALSE', 'subjectKeyIdentifier=hash'];

/** An authority, and who is under it. `deep` has an intermediate between itself and the authority. */
export function commonKeys() {
  const root = issue('/C=DE/O=Müller, Söhne \\+ Co/CN=root/emailAddress=ca@example.org', { extensions: [CA] });
  const intermediate = issue('intermediate', { issuer: root, extensions: [CA] });
  const shop = issue('shop', { issuer: root, key: rsaKey(), extensions: leaf });
  return {
    root,
    intermediate,
    shop,
    service: issue('service', { issuer: root, key: rsaKey(), extensions: leaf }),
    curve: issue('curve', { issuer: root, extensions: leaf }),
    deep: issue('deep', { issuer: intermediate, key: shop.key, extensions: leaf }),
  };
}
