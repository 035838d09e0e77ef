import { ConfigurationError, createServer } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { BODIES, desk, deskHandlers } from '../../support/desk.js';
import { envelope, faultOf, post } from '../../support/soap.js';

const BARE = envelope(BODIES.Bare);
const serverOf = (options) => createServer({ contract: desk, handlers: deskHandlers, onError() {}, ...options });

describe('handlers', () => {
  class Scoped {
    static perRequest = true;
    calls = 0;
    Bare = () => `call ${++this.calls}`;
  }

  test.for([
    ['nested by service and port', { Desk: { soap11: deskHandlers } }],
    ["under a module's default", { default: deskHandlers }],
    [
      'static',
      class {
        static Bare() {}
      },
    ],
    ['perRequest, from a factory', { useFactory: () => new Scoped() }],
  ])('are refused when %s', ([, handlers]) => expect(() => serverOf({ handlers })).toThrow(ConfigurationError));

  test.for([Scoped, { useClass: Scoped }])(
    'of a perRequest class may be fields, and share no state',
    async (handlers) => {
      const server = serverOf({ handlers });
      for (let i = 0; i < 2; i++) expect((await post(server, BARE)).text).toContain('call 1');
      expect(faultOf((await post(server, envelope(BODIES.Wrapped))).text).message).toContain('not implemented');
    },
  );
});

// vitest fails the run on a rejection that nobody handles, as Node would end the process.
