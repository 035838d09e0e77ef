import type { ClientOptions } from '../../index.js';

type Credentials = Pick<ClientOptions, 'httpHeaders' | 'headers' | 'endpoint' | 'proxy'> & { auth?: unknown };

/** Takes secrets out of a JSON value. */
export type Mask = <Json>(json: Json) => Json;

const MASK = '***';
const SECRET_NAME = /pass|pwd|secret|token|bearer|key|authorization|cookie|session|credential|sig/i;
/** A shorter text would be found in ordinary words. */
const SHORTEST = 4;
/** A function may give a new token for each call, so only the newest are kept. */
const MOST_RECENT = 1024;
/** A password in a request that the service quotes, as WS-Security sends one. */
const PASSWORD_ELEMENT = /((?:<|&lt;)(?:[\w.-]{1,50}:)?Password\b[^<>]{0,300}?(?:>|&gt;))(?:(?!&lt;)[^<])+/gi;

/** The strings in a value that stand under a key that names a secret. */
function secretsIn(value: unknown, secret: boolean, depth = 0): string[] {
  if (typeof value === 'string') return secret ? [value] : [];
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || depth > 10) return [];
  return Object.entries(value).flatMap(([key, item]) => secretsIn(item, secret || SECRET_NAME.test(key), depth + 1));
}

const basicToken = (username: string, password: string): string =>
  Buffer.from(`${username}:${password}`).toString('base64');

function secretsOfUrl(text: unknown): string[] {
  if (!URL.canParse(String(text))) return [];
  const { username, password, searchParams } = new URL(String(text));
  // A search parameter is decoded without the errors of decodeURIComponent.
  const [name, plain] = [username, password].map((part) =>
    new URLSearchParams(`a=${part.replaceAll('+', '%2B')}`).get('a')!,
  );
  return [
    ...(password ? [password, plain!, basicToken(name!, plain!)] : []),
    ...secretsIn(Object.fromEntries(searchParams), false),
  ];
}

function secretsOf({ auth, httpHeaders, headers, endpoint, proxy }: Credentials): string[] {
  const { username, password } = Object(auth) as { username?: string; password?: string };
  const found = [
    ...secretsIn({ auth, httpHeaders, headers }, false),
    ...(username && password ? [basicToken(username, password)] : []),
    ...[endpoint, proxy].flat().flatMap(secretsOfUrl),
  ];
  const withoutScheme = found.map((secret) => secret.replace(/^(?:Basic|Bearer|Negotiate) +/i, ''));
  return [...new Set(withoutScheme)].filter(({ length }) => length >= SHORTEST);
}

/** The same `auth`, whose functions also tell what they give. */
function watched(auth: unknown, note: (given: unknown) => void): unknown {
  const watch =
    (give: (...parameters: unknown[]) => unknown) =>
    async (...parameters: unknown[]): Promise<unknown> => {
      const given = await give.apply(auth, parameters);
      note(given);
      return given;
    };
  if (typeof auth === 'function') return watch(auth as () => unknown);
  const members = Object(auth) as Record<string, unknown>;
  const name = ['bearer', 'token'].find((key) => typeof members[key] === 'function');
  return name ? { ...members, [name]: watch(members[name] as () => unknown) } : auth;
}

/**
 * Some services quote the request in a fault. `mask` takes the client's credentials out of JSON values. The client must
 * use this `auth`, so that the credentials which come from functions are known too.
 */
export function secretMasker<Options extends Credentials>(options: Options): { auth: Options['auth']; mask: Mask } {
  const fixed = secretsOf(options);
  const recent = new Set<string>();
  const auth = watched(options.auth, (given) => {
    const token = given instanceof Uint8Array ? Buffer.from(given).toString('base64') : given;
    for (const secret of secretsOf({ auth: typeof token === 'string' ? { token: token.trim() } : token })) {
      recent.delete(secret);
      if (recent.add(secret).size > MOST_RECENT) recent.delete(recent.values().next().value!);
    }
  });
  const mask = <Json>(json: Json): Json => {
    const secrets = [...fixed, ...recent].sort((a, b) => b.length - a.length);
    const maskText = (text: string): string =>
      secrets.reduce((rest, secret) => rest.replaceAll(secret, MASK), text.replace(PASSWORD_ELEMENT, `$1${MASK}`));
    return JSON.parse(
      JSON.stringify(json, (_, value: unknown) => (typeof value === 'string' ? maskText(value) : value)),
    ) as Json;
  };
  return { auth, mask };
}
