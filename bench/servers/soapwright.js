// Usage: soapwright.js <wsdl> <operation> [answer.json]. It echoes, or gives the answer. It prints its URL.
import { createServer, HttpTransport, loadWsdl } from 'soapwright';

const [wsdl, operation, answerFile] = process.argv.slice(2);
const answer = answerFile && (await import('node:v8')).deserialize((await import('node:fs')).readFileSync(answerFile));
const transport = new HttpTransport({ port: 0 });
const handlers = { [operation]: (input) => answer ?? input };
await createServer({ contract: await loadWsdl(wsdl), transport, handlers }).start();
console.log(transport.url);
