// Sends one attachment, reads it back, and prints what it found as JSON: `attachment-client.js URL PACKAGER SIZE`.
import { createCipheriv, createHash } from 'node:crypto';
import * as soapwright from 'soapwright';

const [endpoint, packager, bytes] = process.argv.slice(2);
const size = Number(bytes);
const sent = createHash('sha256');

/** No two stretches are alike, so the hash shows any that is moved or doubled. */
async function* noise() {
  const cipher = createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16));
  const zeros = Buffer.alloc(64 * 1024);
  for (let left = size; left > 0; left -= zeros.length) {
    const chunk = cipher.update(zeros.subarray(0, left));
    sent.update(chunk);
    yield chunk;
  }
}

const client = soapwright.createClient({
  endpoint,
  namespace: 'urn:bench',
  packager: soapwright[packager],
  limits: { attachmentBytes: size },
  timeout: 1_800_000,
});
const start = performance.now();
const reply = await client.call('echo', [], { attachments: [new soapwright.Attachment({ content: noise, size })] });
const received = createHash('sha256');
for await (const chunk of reply.attachments[0].stream()) received.update(chunk);
await reply.dispose();

console.log(
  JSON.stringify({
    sent: sent.digest('hex'),
    received: received.digest('hex'),
    seconds: (performance.now() - start) / 1000,
    peak: process.resourceUsage().maxRSS / 1024,
  }),
);
