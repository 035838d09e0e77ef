import { createClient, loadWsdl, SoapFault } from 'soapwright';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { compileJava, JAX_WS } from '../support/java.js';
import { freePort, PYTHON, run, withPeers } from '../support/peers.js';
import { listen } from '../support/soap.js';

/** Code first, so the WSDL and its imported schema are JAX-WS's own. With a second argument it is a client. */
const ADDER = `
import java.math.BigDecimal;
import java.net.URL;
import javax.jws.*;
import javax.jws.soap.SOAPBinding;
import javax.xml.namespace.QName;
import javax.xml.ws.*;

@WebService(endpointInterface = "Adder$Port", targetNamespace = "urn:adder", serviceName = "Adder")
public class Adder {
  @WebService(name = "Port", targetNamespace = "urn:adder")
  @SOAPBinding(style = SOAPBinding.Style.RPC)
  public interface Port {
    BigDecimal add(@WebParam(name = "start") BigDecimal start, @WebParam(name = "terms") long[] terms);
  }

  public BigDecimal add(BigDecimal sum, long[] terms) {
    if (terms.length == 0) throw new IllegalArgumentException("No terms");
    for (long term : terms) sum = sum.add(BigDecimal.valueOf(term));
    return sum;
  }

  public static void main(String[] args) throws Exception {
    if (args.length == 1) Endpoint.publish(args[0], new Adder());
    else {
      Port port = Service.create(new URL(args[0]), new QName("urn:adder", "Adder")).getPort(Port.class);
      System.out.print(port.add(new BigDecimal("0.10"), new long[] {9007199254740993L, 2}));
    }
  }
}`;

const ZEEP = `import sys, zeep, decimal
print(zeep.Client(sys.argv[1]).service.add(decimal.Decimal("0.10"), {"item": [9007199254740993, 2]}), end="")`;

const PHP = `echo (new SoapClient($argv[1], ['cache_wsdl' => WSDL_CACHE_NONE]))->add('0.10', ['item' => [9007199254740993, 2]]);`;

const INPUT = { start: '0.10', terms: { item: [9007199254740993n, 2n] } };
const SUM = '9007199254740995.10';

withPeers(
  ...JAX_WS.packages,
  'python3-zeep',
  'php-cli',
  'php-soap',
)('an rpc/literal contract from JAX-WS', () => {
  let java, contract;
  beforeAll(async () => {
    const port = await freePort();
    const url = `http://127.0.0.1:${port}/adder`;
    java = await compileJava(JAX_WS, { sources: { 'Adder.java': ADDER } });
    await java.start('Adder', [url], { port });
    contract = await loadWsdl(`${url}?wsdl`);
  });

  test('is called by our client', async () => {
    const client = createClient({ contract, validation: 'strict' });
    onTestFinished(() => client.close());
    expect(await client.operations.add(INPUT)).toEqual({ return: SUM });
    await expect(client.operations.add({ start: 0, terms: {} })).rejects.toMatchObject({
      constructor: SoapFault,
      message: 'No terms',
    });
  });

  test.for([
    ['zeep', (wsdl) => run(PYTHON, ['-c', ZEEP, wsdl])],
    ['PHP', (wsdl) => run('php', ['-r', PHP, wsdl])],
    ['JAX-WS', (wsdl) => java.run('Adder', [wsdl, 'call'])],
  ])('is served by us, with its imported schema, to %s', async ([, call]) => {
    const inputs = [];
    const { url } = await listen({ contract, handlers: { add: (input) => (inputs.push(input), { return: SUM }) } });
    expect(await call(`${url}?wsdl`)).toBe(SUM);
    expect(inputs).toEqual([INPUT]);
  });
});
