/** For each library, what imports it, and gives what loads a WSDL and gives what calls an operation. */
export const LIBRARIES = {
  async Soapwright() {
    const { createClient, loadWsdl } = await import('soapwright');
    return async (wsdl, endpoint, sign) => {
      const middleware = sign ? [(await import('soapwright/security')).wsSecurity({ sign, timestamp: 'send' })] : [];
      const client = createClient({ contract: await loadWsdl(wsdl), endpoint, middleware, proxy: false });
      return (operation, input) => client.operations[operation](input);
    };
  },
  async 'node-soap'() {
    const [{ default: soap }, { Agent }] = await Promise.all([import('soap'), import('node:http')]);
    return async (wsdl, endpoint, sign) => {
      const client = await soap.createClientAsync(wsdl, { endpoint });
      if (sign) client.setSecurity(new soap.WSSecurityCert(sign.key, sign.cert, ''));
      // By default it opens a connection for each call.
      const options = { proxy: false, forever: true, httpAgent: new Agent({ keepAlive: true }) };
      return async (operation, input) => (await client[`${operation}Async`](input, options))[0];
    };
  },
};
