import { createServer } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { BODIES, desk } from '../support/desk.js';
import { envelope, faultOf, post } from '../support/soap.js';

/** The operation that a dispatcher chooses, or the message of the fault that it causes. */
export async function choice(dispatcher, body, action?, { version = '1.1', ...options } = {}) {
  let chosen;
  const middleware = [(context) => void (chosen = context.operation)];
  const server = createServer({ contract: desk, dispatcher, middleware, onError() {}, ...options });
  const parameter = action === undefined ? '' : `; action="${action}"`;
  const headers =
    version === '1.1'
      ? { soapaction: action && `"${action}"` }
      : { 'content-type': `application/soap+xml${parameter}` };
  const { text } = await post(server, envelope(body, { version }), headers);
  if (chosen) return chosen;
  const { code, message } = faultOf(text);
  return `${code === 'Sender' ? 'Client' : code}: ${message}`;
}

/** What every dispatcher for a contract must do. */
export function dispatcherSuite(make) {
  describe.each(['1.1', '1.2'])('as any dispatcher, in SOAP %s', (version) => {
    const choose = (body, action?) => choice(make(), body, action, { version });

    test.for(['Wrapped', 'Bare', 'Pair', 'Notify', 'Lock', 'Unlock', 'Add'])('it finds %s', async (name) => {
      expect(await choose(BODIES[name], `urn:desk#${name}`)).toBe(name);
    });

    test('it refuses an action that names another operation than the body', async () => {
      expect(await choose(BODIES.Wrapped, 'urn:desk#Add')).toBe(
        'Client: The action "urn:desk#Add" names Add, but the body is for Wrapped',
      );
      expect(await choose(BODIES.Unlock, 'urn:desk#Empty')).toMatch(/^Client: The action .* names Empty/);
    });

    test('it passes on what it does not know', async () => {
      const next = { dispatch: () => ({ operation: 'Next' }) };
      expect(await choice([make(), next], '<other/>', 'urn:other', { version })).toBe('Next');
      expect(await choose('<constructor/>', '__proto__')).toMatch(/^Client: Unknown operation/);
    });

    test('it never guesses between operations that fit alike', async () => {
      expect(await choose(BODIES.Lock)).toMatch(/^Client: /);
    });

    test('one instance serves two contracts', async () => {
      const shared = make();
      const narrow = desk.port(version === '1.1' ? 'soap11' : 'soap12');
      for (const contract of [desk, narrow]) {
        expect(await choice(shared, BODIES.Add, 'urn:desk#Add', { version, contract })).toBe('Add');
      }
    });
  });
}
