import { Attachment, SoapFault, TransportError } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { envelope, ENVELOPE } from '../support/soap.js';
import { answered, bytes, deliver, echo, inChunks, include, MTOM, multipart, noise } from './support.js';
import { root, SWA, xopRoot } from './support.js';

const DATA = bytes('\r\n--bb\r\n--b-x\n--b x\r\n-\r\n', noise(40), '\r');
const contents = ({ parts }) => parts.map((part) => part.bytes);
const refusal = (message) => ({ code: 'Client', message: expect.stringContaining(message) });

describe('multipart as peers send it', () => {
  test('the root need not be first', async () => {
    const parts = [[DATA, 'Content-ID: <a>'], xopRoot(echo(include('cid:a')), 'Content-ID: <root@x>')];
    for (const start of ['"<root@x>"', 'root@x', '"<root%40x>"', '"cid:root@x"']) {
      const { input } = await deliver(`${MTOM}; start=${start}`, multipart(parts));
      expect(input).toEqual({ name: 'é', data: [DATA] });
    }
  });

  test.for([
    ['<a@x>', 'cid:a@x'],
    ['a@x', 'CID:a@x'],
    ['<http://tempuri.org/1/63>', 'cid:http%3A%2F%2Ftempuri.org%2F1%2F63'],
    ['<a@http%3A%2F%2Fx>', 'cid:a@http%3A%2F%2Fx'],
    ['<a%40x>', 'cid:a@x'],
    ['<a@x>', 'cid:&lt;a@x>'],
    ['<a@x>', 'cid:%3Ca%40x%3E'],
    ['<100%>', 'cid:100%'],
    ['<a@x>', 'a@x'],
    ['<é@x>', 'cid:%C3%A9@x'],
  ])('the Content-ID %s is found by %s', async ([id, href]) => {
    const parts = [xopRoot(echo(include(href))), ['other', 'Content-ID: <b@x>'], [DATA, `Content-ID: ${id}`]];
    expect((await deliver(MTOM, multipart(parts))).input.data).toEqual([DATA]);
  });

  test('ids that differ only in their escapes are told apart', async () => {
    const xml = echo(include('cid:a%2540x') + include('cid:a%40x'));
    const parts = [xopRoot(xml), ['plain', 'Content-ID: <a@x>'], ['escaped', 'Content-ID: <a%40x>']];
    expect((await deliver(MTOM, multipart(parts))).input.data.map(String)).toEqual(['escaped', 'plain']);
  });

  test('a part is found by its Content-Location', async () => {
    const parts = [xopRoot(echo(include('./pics/a.png'))), [DATA, 'Content-Location: /pics/a.png']];
    expect((await deliver(MTOM, multipart(parts))).input.data).toEqual([DATA]);
  });

  test.for(['\r\n', '\n'])('with %j, every split into chunks reads the same', async (eol) => {
    const parts = [root(), [DATA, 'content-id:<a>'], [''], ['\r\n', 'X-Folded: a', '\tb']];
    const body = bytes(`This is a preamble.${eol}`, multipart(parts, eol), 'An epilogue');
    const expected = [DATA, bytes(), bytes('\r\n')];
    for (let size = 1; size < 24; size++) expect(contents(await deliver(SWA, inChunks(body, size)))).toEqual(expected);
    for (let at = 0; at < body.length; at++) {
      const halves = ReadableStream.from([body.subarray(0, at), body.subarray(at)]);
      expect(contents(await deliver(SWA, halves))).toEqual(expected);
    }
  });

  test('a stream may use its buffer again', async () => {
    async function* reusing(body) {
      const buffer = Buffer.alloc(7);
      for (let at = 0; at < body.length; at += 7) yield buffer.subarray(0, body.copy(buffer, 0, at));
    }
    expect(contents(await deliver(SWA, reusing(multipart([root(), [DATA]]))))).toEqual([DATA]);
  });

  test('a BOM, padding after a boundary, a part with no body and no last line end are all fine', async () => {
    const body = `\uFEFF--b \t\r\n\r\n${echo()}\r\n--b\r\nContent-ID: <a>\r\n\r\n--b--`;
    expect(contents(await deliver('Multipart/Related;BOUNDARY="b"', body))).toEqual([bytes()]);
  });

  test.for([
    ['base64', DATA.toString('base64').replace(/.{20}/g, '$&\r\n'), DATA],
    ['BASE64', 'YQ==\r\nYmM=\r\nZA', bytes('abcd')],
    ['quoted-printable', 'caf=C3=a9 =\r\nau=20 \t\r\nlait = 3=3D= \r\n=0D=0A=', bytes('café au \r\nlait = 3=\r\n')],
    ['8bit', DATA, DATA],
  ])('a part in %s is decoded', async ([encoding, sent, expected]) => {
    const body = multipart([root(), [sent, `Content-Transfer-Encoding: ${encoding}`]]);
    for (const size of [1, 2, 3, 5, 1000])
      expect(contents(await deliver(SWA, inChunks(body, size)))).toEqual([expected]);
  });

  test.for([
    ['UTF-16 with a BOM', Buffer.from(`\uFEFF${echo()}`, 'utf16le'), 'Content-Type: text/xml; charset=utf-16'],
    ['UTF-16BE', Buffer.from(echo(), 'utf16le').swap16(), 'Content-Type: application/xop+xml; charset=UTF-16BE'],
    ['Latin-1', Buffer.from(echo(), 'latin1'), 'Content-Type: application/xop+xml;', ' charset=iso-8859-1'],
    ['base64', Buffer.from(echo()).toString('base64'), 'Content-Transfer-Encoding: base64'],
  ])('a root in %s is read', async ([, ...part]) => {
    expect((await deliver(MTOM, multipart([part]))).input.name).toBe('é');
  });

  test.for([
    ['attachment; filename="a b.txt"', 'a b.txt'],
    [`attachment; filename="x"; filename*=UTF-8''cr%C3%A8me.txt`, 'crème.txt'],
    [`attachment; filename*0*=iso-8859-1''cr%E8; filename*1="me.txt"`, 'crème.txt'],
    ['attachment; filename="=?UTF-8?B?Y3LDqA==?= =?utf-8?Q?me_1.txt?="', 'crème 1.txt'],
    ['attachment; filename="crème.txt"', 'crème.txt'],
    [`attachment; filename*=nonsense''a%E8`, 'aè'],
    ['attachment; filename="../../etc/passwd"', 'passwd'],
    ['attachment; filename="C:\\Users\\me\\a.txt"', 'a.txt'],
    [`attachment; filename*=UTF-8''..%2F..%5Ca%0D%0A%00.txt`, 'a___.txt'],
    ['attachment; filename=".."', undefined],
  ])('%s gives the file name %s', async ([disposition, filename]) => {
    const { parts } = await deliver(SWA, multipart([root(), ['', `Content-Disposition: ${disposition}`]]));
    expect(parts[0].filename).toBe(filename);
  });
});

describe("SOAP 1.2's action", () => {
  const type = (action) => `"application/soap+xml; action=\\"${action}\\""`;
  const send = (outer, inner) =>
    deliver(
      `multipart/related; type="application/xop+xml"; boundary=b${outer}`,
      multipart([[echo('', { version: '1.2' }), `Content-Type: application/xop+xml${inner}`]]),
    );

  test.for([
    ['; action="urn:files#Echo"', ''],
    [`; start-info=${type('urn:files#Echo')}`, ''],
    ['', `; type=${type('urn:files#Echo')}`],
    ['', '; type="application/soap+xml"; action="urn:files#Echo"'],
  ])('is found in %j and %j', async ([outer, inner]) => {
    expect((await send(outer, inner)).action).toBe('urn:files#Echo');
  });

  test.for(['; action="urn:other"', `; start-info=${type('urn:other')}`])('may not differ from %j', async (outer) => {
    expect((await send(outer, `; type=${type('urn:files#Echo')}`)).fault.message).toContain('two actions');
  });
});

describe('a broken multipart is a Client fault that names the place', () => {
  const whole = multipart([root(), [DATA, 'Content-ID: <photo@x>']]);
  const second = (...part) => multipart([root(), part]);

  test.for([
    ['cut short in part 2 ("photo@x")', SWA, whole.subarray(0, -20)],
    ['cut short in part 1', SWA, whole.subarray(0, 60)],
    ['cut short in the headers of part 1', SWA, whole.subarray(0, 12)],
    ['does not begin with its boundary "b"', SWA, echo()],
    ['needs a boundary', 'multipart/related', whole],
    ['no root part "r@x"', `${SWA}; start="<r@x>"`, whole],
    ['no parts', SWA, '--b--'],
    ['no part "cid:gone@x"', MTOM, multipart([xopRoot(echo(include('cid:gone@x')))])],
    ['no part "file:///a.txt"', MTOM, multipart([xopRoot(echo(include('file:///a.txt')))])],
    [
      'more than one part "cid:a"',
      MTOM,
      multipart([xopRoot(echo(include('cid:a'))), ['1', 'Content-ID: a'], ['2', 'Content-ID: a']]),
    ],
    ['part 2 is not valid base64', SWA, second('YW*j', 'Content-Transfer-Encoding: base64')],
    ['part 2 is not valid base64', SWA, second('YWJjZ', 'Content-Transfer-Encoding: base64')],
    ['"x-uuencode" of part 2', SWA, second('', 'Content-Transfer-Encoding: x-uuencode')],
    ['in the headers of part 2, got "nonsense"', SWA, second('', 'nonsense')],
    ['location of part 2', SWA, second('', 'Content-ID: <a\rX-Evil: 1>')],
  ])('%s', async ([message, type, body]) => {
    expect((await deliver(type, body)).fault).toEqual(refusal(message));
  });

  test('wherever it is cut', async () => {
    for (let at = 0; at < whole.length - 2; at++) {
      expect((await deliver(SWA, whole.subarray(0, at))).fault).toMatchObject({ code: 'Client' });
    }
  });

  test('in the version of the request', async () => {
    const { text, status } = await deliver('multipart/related; type="application/soap+xml"; boundary=b', '--b\r\n');
    expect([status, text]).toEqual([400, expect.stringContaining(ENVELOPE['1.2'])]);
  });

  test('a swaRef that leads nowhere', async () => {
    const handlers = ({ ref }, { attachments }) => Attachment.find(attachments, ref);
    const { fault } = await deliver(SWA, multipart([root(echo('<ref>cid:gone@x</ref>'))]), { handlers });
    expect(fault).toEqual(refusal('no part "cid:gone@x"'));
  });
});

describe('on a client', () => {
  const response = (inner) => echo(inner).replaceAll('f:Echo', 'f:EchoResponse');

  test('a fault inside a multipart is a SoapFault, with its binary detail', async () => {
    const detail = `<f:Refused xmlns:f="urn:files"><name>x</name>${include('cid:a')}</f:Refused>`;
    const fault = `<s:Fault><faultcode>s:Client</faultcode><faultstring>No</faultstring><detail>${detail}</detail></s:Fault>`;
    const client = answered(MTOM, multipart([xopRoot(envelope(fault)), [DATA, 'Content-ID: <a>']]), 500);
    const error = await client.operations.Echo({ name: '' }).catch((error) => error);
    expect(error).toBeInstanceOf(SoapFault);
    expect(error).toMatchObject({ message: 'No', detail: { Refused: { data: [DATA] } } });
  });

  test.for([
    ['cut short in part 2 ("a")', multipart([xopRoot(response()), [DATA, 'Content-ID: <a>']]).subarray(0, -9)],
    ['no part "cid:a"', multipart([xopRoot(response(include('cid:a')))])],
  ])('a broken response is a TransportError: %s', async ([message, body]) => {
    const error = await answered(MTOM, body)
      .operations.Echo({ name: '' })
      .catch((error) => error);
    expect(error).toBeInstanceOf(TransportError);
    expect(error.message).toContain(message);
  });
});
