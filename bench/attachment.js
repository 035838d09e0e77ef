// A 1 GiB attachment, up and back in each format, and the peak memory of both processes.
import { ok, strictEqual } from 'node:assert';
import { figure, node, printTable, run, start } from './support.js';

const SIZE = 1024 ** 3;
const MOST_MEGABYTES = 200;
const PACKAGERS = { MTOM: 'MtomPackager', MIME: 'MimePackager', DIME: 'DimePackager' };

/** Needs 2 GiB free in the temporary folder. Throws if a hash differs or a process takes too much memory. */
export async function attachment() {
  const rows = [];
  let highest = 0;
  for (const [format, packager] of Object.entries(PACKAGERS)) {
    const server = await start(node('servers/attachment.js', SIZE));
    try {
      const [command, ...args] = node('attachment-client.js', server.url, packager, SIZE);
      const { sent, received, seconds, peak } = JSON.parse(await run(command, args));
      strictEqual(received, sent, `${format} changed the attachment`);
      rows.push([format, 'intact', figure(seconds), figure(server.peak()), figure(peak)]);
      highest = Math.max(highest, server.peak(), peak);
    } finally {
      server.stop();
    }
  }
  const head = ['format', 'SHA-256', 'seconds', 'server, peak MB', 'client, peak MB'];
  printTable('A 1 GiB attachment, up and back', [head, ...rows]);
  ok(highest < MOST_MEGABYTES, `A process took ${figure(highest)} MB; the bound is ${MOST_MEGABYTES}`);
}
