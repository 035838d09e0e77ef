// Apache and a Kerberos KDC on loopback. Apache checks the login, and passes the call on with the user in X-User.
import { createHash } from 'node:crypto';
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, run, startPeer, temporaryFolder } from '../../support/peers.js';

export const PASSWORD = 'lavender';
const MODULES =
  'mpm_prefork authn_core authn_file authz_core authz_user auth_digest auth_gssapi headers proxy proxy_http ssl';

/** Gives the environment for Kerberos and NTLM, with a ticket for `shop`. It keeps them from the machine's own settings. */
export async function startRealm() {
  const [folder, port] = [temporaryFolder(), await freePort()];
  const file = (name, text) => (text && writeFileSync(join(folder, name), text), join(folder, name));
  const settings = file(
    'krb5.conf',
    `[libdefaults]
      default_realm = EXAMPLE.TEST
      dns_lookup_kdc = false
      dns_lookup_realm = false
      dns_canonicalize_hostname = false
      qualify_shortname = ""
    [kdcdefaults]
      kdc_listen = 127.0.0.1:${port}
      kdc_tcp_listen = 127.0.0.1:${port}
    [realms]
      EXAMPLE.TEST = {
        kdc = 127.0.0.1:${port}
        database_name = ${file('database')}
        key_stash_file = ${file('stash')}
      }\n`.replace(/^ +/gm, ''),
  );
  const env = {
    PATH: `${process.env.PATH}:/usr/sbin`,
    LANG: 'C.UTF-8',
    KRB5_CONFIG: settings,
    KRB5_KDC_PROFILE: settings,
    KRB5_KTNAME: file('keytab'),
    KRB5CCNAME: `FILE:${file('tickets')}`,
    KRB5RCACHETYPE: 'none',
    NTLM_USER_FILE: file('ntlm.users', `EXAMPLE:shop:${PASSWORD}\nEXAMPLE:desk:pässwörd\n`),
  };
  await run('kdb5_util', ['create', '-s', '-P', 'master'], { env });
  for (const query of [`addprinc -pw ${PASSWORD} shop`, 'addprinc -randkey HTTP/localhost', 'ktadd HTTP/localhost'])
    await run('kadmin.local', ['-q', query], { env });
  // Started as root, Apache reads these as another user.
  chmodSync(folder, 0o755);
  chmodSync(env.KRB5_KTNAME, 0o644);
  await startPeer('krb5kdc', ['-n'], { port, env });
  await run('kinit', ['shop'], { env, input: `${PASSWORD}\n` });
  return { env, file };
}

/** Serves `/ntlm`, `/negotiate` (NTLM under that name only), `/digest`, `/stale`, `/kerberos`, `/EWS` and `/onvif`. */
export async function startApache({ env, file }, backend, { keyFile, certFile }) {
  const [port, securePort] = [await freePort(), await freePort()];
  const secret = createHash('md5').update(`admin:soap:${PASSWORD}`).digest('hex');
  const settings = `
    ${MODULES.replace(/\w+/g, 'LoadModule $&_module /usr/lib/apache2/modules/mod_$&.so\n')}
    ServerName localhost
    Listen 127.0.0.1:${port}
    Listen 127.0.0.1:${securePort}
    PidFile httpd.pid
    DefaultRuntimeDir .
    ErrorLog error.log
    User www-data
    Group www-data
    StartServers 20
    MaxSpareServers 40
    ProxyPass / ${backend}
    RequestHeader set X-User expr=%{REMOTE_USER}
    <VirtualHost 127.0.0.1:${securePort}>
      SSLEngine on
      SSLCertificateKeyFile ${keyFile}
      SSLCertificateFile ${certFile}
    </VirtualHost>
    <Location />
      AuthType GSSAPI
      AuthName soap
      Require valid-user
    </Location>
    <LocationMatch ^/(ntlm|negotiate|EWS)>
      GssapiAllowedMech ntlmssp
      GssapiConnectionBound On
    </LocationMatch>
    <Location /negotiate>
      Header always edit WWW-Authenticate ^NTLM$ Other
    </Location>
    <Location /kerberos>
      GssapiAllowedMech krb5
    </Location>
    <LocationMatch ^/(digest|stale|onvif)>
      AuthType Digest
      AuthUserFile ${file('digest.users', `admin:soap:${secret}\n`)}
    </LocationMatch>
    <Location /stale>
      AuthDigestNonceLifetime 2
    </Location>\n`;
  const flags = ['-d', file(''), '-f', file('httpd.conf', settings), '-DFOREGROUND'];
  // When it stops, it signals its whole process group, so it needs one of its own.
  await startPeer('apache2', flags, { port: securePort, env, detached: true });
  return { http: `http://localhost:${port}`, https: `https://localhost:${securePort}` };
}
