// Just enough POP3 and SMTP to misbehave on demand. test/interop/mail.test.ts has the real servers.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { onTestFinished } from 'vitest';

async function serveLines(scheme, session) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('error', () => undefined).setEncoding('latin1'));
    session(socket, createInterface({ input: socket, crlfDelay: Infinity })).catch(() => socket.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return `${scheme}://127.0.0.1:${server.address().port}`;
}

export const mailOf = (body, headers = {}) =>
  `${Object.entries({ 'content-type': 'text/xml', ...headers })
    .map(([name, value]) => `${name}: ${value}\r\n`)
    .join('')}\r\n${body}\r\n`;

export const stuffed = (text) => text.replace(/(^|\r\n)\./g, '$1..');

/** `mails` holds `{ id, text, send? }`. `intercept(line, socket)` may answer a command itself, by returning true. */
export async function pop3Server() {
  let count = 0;
  const box = { mails: [], sessions: 0, intercept: undefined, server: '' };
  const add = (text, send?) => void box.mails.push({ id: `u${++count}`, text, send });
  box.server = await serveLines('pop3', async (socket, lines) => {
    const [mails, deleted] = [[...box.mails], new Set()];
    const table = (column) => `+OK\r\n${mails.map((mail, i) => `${i + 1} ${column(mail)}\r\n`).join('')}.\r\n`;
    box.sessions++;
    socket.write('+OK ready\r\n');
    for await (const line of lines) {
      if (box.intercept?.(line, socket)) continue;
      const [command, argument] = line.split(' ');
      const mail = mails[argument - 1];
      if (command === 'DELE') deleted.add(mail);
      if (command === 'QUIT') box.mails = box.mails.filter((one) => !deleted.has(one));
      if (command === 'LIST') socket.write(table(({ text }) => text.length));
      else if (command === 'UIDL') socket.write(table(({ id }) => id));
      else if (command === 'RETR' && mail.send) await mail.send(socket);
      else if (command === 'RETR') socket.write(`+OK\r\n${stuffed(mail.text)}.\r\n`, 'latin1');
      else if (command === 'QUIT') socket.end('+OK bye\r\n');
      else socket.write(command === 'PASS' && argument !== 'secret' ? '-ERR wrong password\r\n' : '+OK\r\n');
    }
  });
  return Object.assign(box, { add });
}

/** Sends a mail in these pieces, each in a packet of its own. */
export const inPieces = (pieces) => async (socket) => {
  for (const piece of ['+OK\r\n', ...pieces]) await delay(5, socket.write(piece, 'latin1'));
};

/** `replies` replaces the reply to a command, or to `.`; `null` there closes the connection, and `''` is silence. */
export async function smtpServer(replies = {}) {
  const [commands, mails] = [[], []];
  const server = await serveLines('smtp', async (socket, lines) => {
    let data;
    socket.write('220 ready\r\n');
    for await (const line of lines) {
      if (data && line !== '.') {
        data.push(line.replace(/^\./, ''));
        continue;
      }
      if (data) mails.push(`${data.join('\r\n')}\r\n`);
      commands.push(line);
      data = line === 'DATA' ? [] : undefined;
      const usual = { DATA: '354 go on', STARTTLS: '502 no', QUIT: '221 bye' }[line] ?? '250 ok';
      const [, reply = usual] = Object.entries(replies).find(([start]) => line.startsWith(start)) ?? [];
      if (reply === null) socket.destroy();
      else if (reply) socket.write(`${reply}\r\n`);
    }
  });
  return { server, commands, mails };
}
