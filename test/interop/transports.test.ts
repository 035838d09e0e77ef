import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { createClient, loadWsdl, SoapFault, TcpTransport } from 'soapwright';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { createAuthority } from '../support/certificates.js';
import { ROOT } from '../support/examples.js';
import { getOrder, order, orders, ORDERS_WSDL } from '../support/orders.js';
import { freePort, PYTHON, run, startPeer, temporaryFolder, withPeers } from '../support/peers.js';
import { faultOf, listen } from '../support/soap.js';
import { sendHttp, started } from '../transport/drivers.js';
import { echo, echoed, echoing } from '../transport/suite.js';

const LONG = 'Crème soap '.repeat(20_000);
const GREETER = {
  greet({ name }) {
    if (name === 'nobody') throw new SoapFault({ code: 'Client', message: 'Who?' });
    return `Hello, ${name}`;
  },
};

withPeers('libsoap-lite-perl')('SOAP::Lite', async () => {
  const { ca, caFile, issue } = await createAuthority();
  const { key, cert, keyFile, certFile } = await issue('service');

  test.for(['tcp', 'tls'])('its client calls our server over %s', async (scheme) => {
    const transport = new TcpTransport({ port: 0, tls: scheme === 'tls' ? { key, cert } : undefined });
    const server = await started({ handlers: GREETER }, transport);
    onTestFinished(() => server.stop());
    const program = String.raw`
      use SOAP::Lite; binmode STDOUT, ':utf8';
      my ($url, @options) = @ARGV;
      my $soap = SOAP::Lite->uri('urn:Greeter')->proxy($url, @options)->on_fault(sub { $_[1] });
      my $greet = sub { $soap->greet(SOAP::Data->name('name')->type('string')->value(shift)) };
      print $greet->('Crème ☃')->result, "\n", length $greet->('x' x 500000)->result, "\n", $greet->('nobody')->faultstring;`;
    const options = scheme === 'tls' ? ['SSL_ca_file', caFile] : [];
    expect(await run('perl', ['-e', program, transport.url.replace('tls:', 'tcp:'), ...options])).toBe(
      'Hello, Crème ☃\n500007\nWho?',
    );
  });

  test('our client calls its server over tcp', async () => {
    const port = await freePort();
    const program = String.raw`
      use SOAP::Lite; use SOAP::Transport::TCP; use Encode;
      sub Greeter::greet { die SOAP::Fault->faultcode('Client')->faultstring('Who?') if $_[1] eq 'nobody'; SOAP::Data->type(string => encode_utf8("Hello, $_[1]")) }
      SOAP::Transport::TCP::Server->new(LocalAddr => '127.0.0.1', LocalPort => shift, Listen => 5, Reuse => 1, @ARGV)
        ->dispatch_to('Greeter')->handle;`;
    await startPeer('perl', ['-e', program, port], { port });
    const { greet } = createClient({ endpoint: `tcp://127.0.0.1:${port}`, namespace: 'urn:Greeter' }).operations;
    expect(await greet('Crème ☃')).toBe('Hello, Crème ☃');
    expect(await greet('x'.repeat(500_000))).toHaveLength(500_007);
    await expect(greet('nobody')).rejects.toMatchObject({ constructor: SoapFault, code: 'Client', message: 'Who?' });
  });

  test('our client calls its dispatcher behind IO::Socket::SSL', async () => {
    const port = await freePort();
    const program = String.raw`
      use SOAP::Lite; use IO::Socket::SSL;
      sub Greeter::greet { "Hello, $_[1]" }
      my $listener = IO::Socket::SSL->new(LocalAddr => '127.0.0.1', LocalPort => shift, Listen => 5, SSL_key_file => shift, SSL_cert_file => shift);
      while (1) {
        my $caller = $listener->accept or next;
        print $caller SOAP::Server->dispatch_to('Greeter')->handle(do { local $/; <$caller> });
        $caller->close;
      }`;
    await startPeer('perl', ['-e', program, port, keyFile, certFile], { port });
    const { greet } = createClient({
      endpoint: `tls://127.0.0.1:${port}`,
      namespace: 'urn:Greeter',
      tls: { ca },
    }).operations;
    expect(await greet('you')).toBe('Hello, you');
  });
});

withPeers('lighttpd', 'python3-zeep')('CGI under lighttpd', () => {
  let url;
  beforeAll(async () => {
    const [folder, port] = [temporaryFolder(), await freePort()];
    const from = (path) => JSON.stringify(pathToFileURL(join(ROOT, path)));
    writeFileSync(
      join(folder, 'orders.mjs'),
      `import { CgiTransport, createServer, loadWsdl } from ${from('dist/index.js')};
       import handlers from ${from('examples/orders/handlers.js')};
       const contract = await loadWsdl(${JSON.stringify(ORDERS_WSDL)});
       await createServer({ contract, handlers, transport: new CgiTransport(), limits: { xmlBytes: 1e6 } }).start();`,
    );
    writeFileSync(
      join(folder, 'lighttpd.conf'),
      `server.modules = ("mod_cgi")
       server.bind = "127.0.0.1"
       server.port = ${port}
       server.document-root = "${folder}"
       server.upload-dirs = ("${folder}")
       cgi.assign = (".mjs" => "${process.execPath}")`,
    );
    await startPeer('/usr/sbin/lighttpd', ['-D', '-f', join(folder, 'lighttpd.conf')], { port });
    url = `http://127.0.0.1:${port}/orders.mjs/v1`;
  });
  const headers = { 'content-type': 'text/xml' };

  test('zeep reads the WSDL from it, and calls the address there', async () => {
    const program = 'import sys, zeep; print(zeep.Client(sys.argv[1]).service.GetOrder(4711).customer.name)';
    expect((await loadWsdl(`${url}?wsdl`)).ports[0].address).toBe(url);
    expect(await run(PYTHON, ['-c', program, `${url}?wsdl`], { env: { no_proxy: '*' } })).toBe('Example Ltd\n');
  });

  test('a large, compressed call comes back whole', async () => {
    const large = { ...order, note: LONG };
    const reply = await createClient({ contract: orders, endpoint: url, compression: true }).call('EchoOrder', {
      order: large,
    });
    expect([reply.value, reply.httpHeader('content-encoding')]).toEqual([{ order: large }, 'gzip']);
  });

  test('a chunked request is read', async () => {
    const chunks = [getOrder().slice(0, 99), getOrder().slice(99)].values();
    expect(String((await sendHttp(url, chunks, { headers })).bytes)).toContain('Lavender');
  });

  test.for([
    [500, getOrder(1), 'No such order'],
    [413, getOrder(' '.repeat(3e6)), 'limits.xmlBytes'],
  ])('a fault keeps its status %i', async ([status, request, message]) => {
    const answer = await sendHttp(url, [Buffer.from(request)], { headers });
    expect([answer.status, faultOf(String(answer.bytes)).message]).toEqual([status, expect.stringContaining(message)]);
  });
});

withPeers('curl')('compression with curl', () => {
  test.for(['gzip', 'deflate'])('it sends gzip, and inflates our %s', async (coding) => {
    const { url } = await listen(echoing);
    const head = join(temporaryFolder(), 'head');
    const headers = ['Content-Type: text/xml', 'Content-Encoding: gzip', `Accept-Encoding: ${coding}`].flatMap(
      (line) => ['-H', line],
    );
    const args = ['-sS', '--noproxy', '*', '--compressed', '-D', head, ...headers, '--data-binary', '@-', url];
    expect(echoed(await run('curl', args, { input: gzipSync(echo(LONG)) }))).toBe(LONG);
    expect(readFileSync(head, 'utf8')).toContain(`content-encoding: ${coding}`);
  });
});

withPeers('php-cli', 'php-soap')('compression with PHP', () => {
  test.for(['GZIP', 'DEFLATE'])('its client sends %s, and inflates our answer', async (coding) => {
    const Echo = ({ text }, { request }) => ({ text: `${request.header('content-encoding')} ${text}` });
    const { url } = await listen({ ...echoing, handlers: { Echo } });
    const program = `
      $client = new SoapClient('${url}?wsdl', ['trace' => true, 'cache_wsdl' => WSDL_CACHE_NONE,
        'compression' => SOAP_COMPRESSION_ACCEPT | SOAP_COMPRESSION_${coding} | 6]);
      echo $client->Echo(['text' => str_repeat('è', 5000)])->text, $client->__getLastResponseHeaders();`;
    const output = await run('php', ['-r', program]);
    expect(output).toContain('content-encoding: gzip');
    expect(output).toContain(`${coding.toLowerCase()} ${'è'.repeat(5000)}`);
  });

  test('its server inflates our request, and we its answer', async () => {
    const [script, port] = [join(temporaryFolder(), 'server.php'), await freePort()];
    writeFileSync(
      script,
      `<?php
       function greet($name) { return $_SERVER['HTTP_CONTENT_ENCODING'] . " $name"; }
       $server = new SoapServer(null, ['uri' => 'urn:Greeter']);
       $server->addFunction('greet');
       $server->handle();`,
    );
    await startPeer('php', ['-d', 'zlib.output_compression=1', '-S', `127.0.0.1:${port}`, script], { port });
    const client = createClient({ endpoint: `http://127.0.0.1:${port}/`, namespace: 'urn:Greeter', compression: true });
    const reply = await client.call('greet', [LONG]);
    expect([reply.value, reply.httpHeader('content-encoding')]).toEqual([`gzip ${LONG}`, 'gzip']);
  });
});
