// Usage: bare.js [answer]. node:http alone, as the ceiling: it sends back the request's bytes, or the saved answer.
import { createServer } from 'node:http';

const [answerFile] = process.argv.slice(2);
const answer = answerFile && (await import('node:v8')).deserialize((await import('node:fs')).readFileSync(answerFile));
const server = createServer((request, response) => {
  const chunks = [];
  request.on('data', (chunk) => chunks.push(chunk));
  request.on('end', () => {
    const body = answer ?? Buffer.concat(chunks);
    response.writeHead(200, { 'content-type': 'text/xml; charset=utf-8', 'content-length': body.length }).end(body);
  });
}).listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/`));
