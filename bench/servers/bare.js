// node:http alone, as the ceiling: it sends back the request's bytes, with the element renamed if asked.
import { createServer } from 'node:http';

let canned;
const server = createServer((request, response) => {
  const chunks = [];
  request.on('data', (chunk) => chunks.push(chunk));
  request.on('end', () => {
    let body = Buffer.concat(chunks);
    if (process.argv[2] === 'canned')
      body = canned ??= Buffer.from(String(body).replace(/(<\/?[\w:]*EchoOrder)\b/g, '$1Response'));
    response.writeHead(200, { 'content-type': 'text/xml; charset=utf-8', 'content-length': body.length }).end(body);
  });
}).listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/`));
