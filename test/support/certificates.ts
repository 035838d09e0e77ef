import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run, temporaryFolder } from './peers.js';

/** A new authority. `issue(name)` gives a key and a certificate that is also good for 127.0.0.1. */
export async function createAuthority() {
  const cwd = temporaryFolder();
  const openssl = (line) => run('openssl', line.split(' '), { cwd });
  const files = (name) => {
    const [keyFile, certFile] = [join(cwd, `${name}.key`), join(cwd, `${name}.pem`)];
    return { keyFile, certFile, key: readFileSync(keyFile, 'utf8'), cert: readFileSync(certFile, 'utf8') };
  };
  await openssl('req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=authority -keyout ca.key -out ca.pem');
  writeFileSync(join(cwd, 'extensions'), 'subjectAltName=IP:127.0.0.1,DNS:localhost\n');
  return {
    ca: files('ca').cert,
    caFile: files('ca').certFile,
    async issue(name) {
      await openssl(`req -newkey rsa:2048 -nodes -subj /CN=${name} -keyout ${name}.key -out ${name}.csr`);
      await openssl(`x509 -req -in ${name}.csr -CA ca.pem -CAkey ca.key -days 2 -extfile extensions -out ${name}.pem`);
      return files(name);
    },
  };
}
