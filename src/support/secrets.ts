// Keeps secrets out of errors, warnings and traces. It knows them by their names.

export const MASK = '***';

const SECRET_WORDS =
  'pass(?:word|wd|phrase|code)|pwd|secret|token|credential|authorization|cookie|nonce|' +
  '(?:api|access|private|licen[cs]e|auth)[-_]?key|session[-_]?id|signature';

const SECRET_NAME = new RegExp(`${SECRET_WORDS}|^(?:pass|pin|auth)$`, 'i');

/** Whether an element, an attribute, a header or a key is named like a secret. */
export const isSecret = (name: string): boolean => SECRET_NAME.test(name.replace(/^.*[:}@]/, ''));

const USER_INFO = /(:\/\/)[^\s/"<>]{1,1024}@/g;
/** A password with a slash makes the URL invalid, and the error about that quotes it. */
const USER_INFO_WITH_SLASH = /(:\/\/)[^\s/"<>:@[]{0,256}:(?!\d*[/?#])[^\s"<>]{1,1024}@/g;
/** That of a URL inside the query of another. */
const ESCAPED_USER_INFO = /(%3A%2F%2F)[^\s&"<>]{1,1024}(@|%40)/gi;
/** The `smtp` parameter of a `mailto:` URL names a server, and may leave out the scheme. */
const SMTP_USER_INFO = /([?&;]smtp=(?:\w+:\/\/)?)(?:(?![&;][\w-]{1,64}=)[^\s"<>]){1,1024}(@|%40)/gi;

/** Short names that mean a secret in a URL, though not in a message. */
const isSecretParameter = (name: string): boolean => isSecret(name) || /key|pass|^sig|sig$/i.test(name);

function maskParameters(text: string): string {
  const parameter = /[?&;#]([\w.%[\]-]{1,64})=/g;
  // A semicolon may start the next parameter or be part of the secret, so it does not end the mask.
  const value = /[^\s&"<>]*/y;
  let masked = '';
  let done = 0;
  for (let match = parameter.exec(text); match; match = parameter.exec(text)) {
    if (!isSecretParameter(match[1]!)) continue;
    masked += text.slice(done, parameter.lastIndex) + MASK;
    value.lastIndex = parameter.lastIndex;
    value.test(text);
    done = parameter.lastIndex = value.lastIndex;
  }
  return masked + text.slice(done);
}

/** Hides the user and the password of each URL in a text, and the secrets in its query. */
export const maskUrls = (text: string): string =>
  maskParameters(
    text
      .replace(SMTP_USER_INFO, `$1${MASK}$2`)
      .replace(USER_INFO_WITH_SLASH, `$1${MASK}@`)
      .replace(USER_INFO, `$1${MASK}@`)
      .replace(ESCAPED_USER_INFO, `$1${MASK}$2`),
  );

/** Whether a path such as `Login/password[2]` leads to a secret, or into one. */
function isSecretPath(path: string): boolean {
  const [root = '', ...below] = path.replace(/\{[^{}]*\}|\[[\d,]*\]/g, '').split('/');
  // The root is often named after its operation, and not all that is in a ChangePassword is secret.
  return below.some(isSecret) || (isSecret(root) && below.every((step) => /^@?(?:value|text|data)$/i.test(step)));
}

/** A quoted text, a number or a boolean. The reserved keys of values are quoted too, as advice. */
const SHOWN_VALUE =
  /("\$(?:any|order|text|type|value)")|"(?:[^"\\]|\\.)*"|(?<![\w:/.-])(?:-?\d(?:[\w.+:-]*\w)?|true\b|false\b)/g;

/**
 * The reason of a validation error or a warning, without the values in it if its path names a secret. In
 * `expected …, got …`, what was expected comes from the contract, and stays.
 */
export function maskReason(path: string, reason: string): string {
  if (!isSecretPath(path)) return reason;
  const expectation = /^expected .*?(?:, got |$)/s.exec(reason)?.[0] ?? '';
  return expectation + reason.slice(expectation.length).replace(SHOWN_VALUE, (_, key?: string) => key ?? MASK);
}
