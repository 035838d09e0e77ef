import { chmodSync, chownSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { createClient } from 'soapwright';
import { Pop3Transport, SmtpClientTransport } from 'soapwright/mail';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { createAuthority } from '../support/certificates.js';
import { freePort, PYTHON, run, startPeer, temporaryFolder, withPeers } from '../support/peers.js';
import { started } from '../transport/drivers.js';
import { echo, echoed, oneWay } from '../transport/suite.js';

// Delivers to a Maildir for each recipient, on three ports: plain, STARTTLS with a login, and TLS.
const SMTP = `
import asyncio, itertools, os, ssl, sys, time
from aiosmtpd.smtp import SMTP, AuthResult
root, cert, key, plain, starttls, secure = sys.argv[1:]
context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
context.load_cert_chain(cert, key)
numbers = itertools.count(int(time.time()) - 10000)
class Deliver:
    async def handle_DATA(self, server, session, envelope):
        box = os.path.join(root, envelope.rcpt_tos[0].split('@')[0])
        name = f'{next(numbers)}.mail'
        with open(f'{box}/tmp/{name}', 'wb') as file: file.write(envelope.original_content)
        os.rename(f'{box}/tmp/{name}', f'{box}/new/{name}')
        return '250 OK'
def check(server, session, envelope, mechanism, data): return AuthResult(success=data.password == b'secret', handled=False)
async def main():
    serve = lambda port, ssl=None, **options: asyncio.get_running_loop().create_server(
        lambda: SMTP(Deliver(), hostname='localhost', **options), '127.0.0.1', int(port), ssl=ssl)
    await serve(secure, context)
    await serve(starttls, tls_context=context, require_starttls=True, authenticator=check, auth_required=True)
    await (await serve(plain)).serve_forever()
asyncio.run(main())`;

withPeers('python3-aiosmtpd', 'dovecot-pop3d')('aiosmtpd and Dovecot', () => {
  const folder = temporaryFolder();
  const from = 'shop@example.org';
  const ports = {};
  // Dovecot reads no mail as root.
  const owner = userInfo().uid === 0 ? { uid: 65534, gid: 65534 } : userInfo();
  let ca;
  let boxes = 0;

  beforeAll(async () => {
    const authority = await createAuthority();
    const { certFile, keyFile } = await authority.issue('mail');
    ca = authority.ca;
    for (const name of ['smtp', 'starttls', 'smtps', 'pop3', 'pop3s']) ports[name] = await freePort();
    chmodSync(folder, 0o755);
    const { uid, username } = userInfo();
    const group = (await run('id', ['-gn'])).trim();
    const unprivileged = `default_internal_user = ${username}\ndefault_login_user = ${username}\ndefault_internal_group = ${group}`;
    writeFileSync(
      join(folder, 'dovecot.conf'),
      `base_dir = ${folder}/run
       state_dir = ${folder}/state
       log_path = /dev/stderr
       protocols = pop3
       listen = 127.0.0.1
       ssl_cert = <${certFile}
       ssl_key = <${keyFile}
       auth_failure_delay = 0
       first_valid_uid = 1
       mail_location = maildir:${folder}/%u
       ${uid === 0 ? '' : unprivileged}
       passdb {
         driver = static
         args = password=secret
       }
       userdb {
         driver = static
         args = uid=${owner.uid} gid=${owner.gid} home=${folder}/%u
       }
       service anvil {
         chroot =
       }
       service pop3-login {
         chroot =
         inet_listener pop3 {
           port = ${ports.pop3}
         }
         inet_listener pop3s {
           port = ${ports.pop3s}
         }
       }\n`,
    );
    await startPeer('/usr/sbin/dovecot', ['-F', '-c', join(folder, 'dovecot.conf')], { port: ports.pop3 });
    await startPeer(PYTHON, ['-c', SMTP, folder, certFile, keyFile, ports.smtp, ports.starttls, ports.smtps], {
      port: ports.smtp,
    });
  });

  function newBox() {
    const username = `box${++boxes}`;
    for (const name of ['', 'tmp', 'new', 'cur']) {
      mkdirSync(join(folder, username, name));
      chownSync(join(folder, username, name), owner.uid, owner.gid);
    }
    const files = () =>
      ['new', 'cur'].flatMap((name) =>
        readdirSync(join(folder, username, name)).map((file) => join(folder, username, name, file)),
      );
    const clientOf = (own = { server: `smtp://127.0.0.1:${ports.smtp}` }, options?) =>
      createClient({
        contract: oneWay,
        endpoint: `mailto:${username}@example.org`,
        schemes: { mailto: new SmtpClientTransport({ from, ...own }) },
        ...options,
      });
    async function serve(Echo, own?) {
      const errors = [];
      const transport = new Pop3Transport({
        server: `pop3://127.0.0.1:${ports.pop3}`,
        auth: { username, password: 'secret' },
        interval: 100,
        ...own,
      });
      const server = await started(
        { contract: oneWay, handlers: { Echo }, onError: (error) => errors.push(error.message) },
        transport,
      );
      onTestFinished(() => server.stop());
      return errors;
    }
    const holds = (count) => vi.waitFor(() => expect(files()).toHaveLength(count), { timeout: 60_000 });
    return { username, files, clientOf, serve, holds };
  }

  test('calls are handled in order and deleted; one that fails is reported and kept', async () => {
    const { clientOf, serve, holds, files } = newBox();
    const sent = [...Array.from({ length: 11 }, (_, i) => `Crème ${i}`), 'bad', '.\n'.repeat(500_000)];
    for (const text of sent) await clientOf().operations.Echo({ text });
    const texts = [];
    const errors = await serve(({ text }) => {
      if (texts.push(text) && text === 'bad') throw 'It is bad';
    });
    await holds(1);
    expect(texts).toEqual(sent);
    const id = /Message-ID: (\S+)/.exec(readFileSync(files()[0], 'utf8'))[1];
    expect(errors).toEqual([`The mail ${id} failed, and stays in the mailbox: It is bad`]);
    await clientOf().operations.Echo({ text: 'later' });
    await vi.waitFor(() => expect(texts.slice(sent.length)).toEqual(['later']), { timeout: 60_000 });
  });

  test("Python's email package reads our mail without defects", async () => {
    const { clientOf, files } = newBox();
    await clientOf().operations.Echo({ text: 'Crème' });
    const program = `
import email, email.policy, json, sys
mail = email.message_from_binary_file(open(sys.argv[1], 'rb'), policy=email.policy.strict)
print(json.dumps([mail.get_content(), mail.get_content_type(), mail['SOAPAction'], mail['From'], bool(mail['Date'].datetime)]))`;
    const [xml, ...headers] = JSON.parse(await run(PYTHON, ['-c', program, files()[0]]));
    expect([echoed(xml), ...headers]).toEqual(['Crème', 'text/xml', '"urn:t#Echo"', from, true]);
  });

  test.for(['8bit', 'quoted-printable', 'base64'])("we read a mail from Python's smtplib in %s", async (encoding) => {
    const { username, serve, holds } = newBox();
    const program = `
import email.message, smtplib, sys
mail = email.message.EmailMessage()
mail['From'], mail['To'] = '${from}', '${username}@example.org'
mail.set_content(sys.stdin.buffer.read().decode(), subtype='xml', charset='iso-8859-1', cte='${encoding}')
smtplib.SMTP('127.0.0.1', ${ports.smtp}, 'localhost').send_message(mail)`;
    await run(PYTHON, ['-c', program], { input: echo('Crème\n.\n..dots') });
    const Echo = vi.fn();
    await serve(Echo);
    await holds(0);
    expect(Echo.mock.calls.map(([{ text }]) => text)).toEqual(['Crème\n.\n..dots']);
  });

  test('STARTTLS with a login, SMTP over TLS and POP3 over TLS', async () => {
    const { clientOf, serve, holds } = newBox();
    const starttls = {
      server: `smtp://127.0.0.1:${ports.starttls}`,
      tls: { ca },
      auth: { username: 'shop', password: 'secret' },
    };
    await clientOf(starttls).operations.Echo({ text: 'a' });
    await clientOf({ server: `smtps://127.0.0.1:${ports.smtps}`, tls: { ca } }).operations.Echo({
      text: 'b'.repeat(200_000),
    });
    const refused = (own) => expect(clientOf({ ...starttls, ...own }).operations.Echo({ text: 'c' })).rejects;
    await refused({ auth: { username: 'shop', password: 'wrong' } }).toMatchObject({
      code: 'EAUTH',
      mayHaveArrived: false,
    });
    await refused({ tls: undefined }).toThrow('certificate');

    const [Echo, server] = [vi.fn(), `pop3s://127.0.0.1:${ports.pop3s}`];
    await expect(serve(Echo, { server })).rejects.toThrow('certificate');
    await serve(Echo, { server, tls: { ca } });
    await holds(0);
    expect(Echo.mock.calls.map(([{ text }]) => text.length)).toEqual([1, 200_000]);
  });

  test('a wrong password fails the start', async () => {
    const { username, serve } = newBox();
    await expect(serve(vi.fn(), { auth: { username, password: 'wrong' } })).rejects.toThrow('Authentication failed');
  });
});
