export const MASK = '***';

const SECRET_WORDS =
  'pass(?:word|wd|phrase|code)|pwd|secret|token|credential|authorization|cookie|nonce|' +
  '(?:api|access|private|licen[cs]e|auth)[-_]?key|session[-_]?id|signature';

const SECRET_NAME = new RegExp(`${SECRET_WORDS}|^(?:pass|pin|auth)$`, 'i');

export const isSecret = (name: string): boolean => SECRET_NAME.test(name.replace(/^.*[:}@]/, ''));

/** Hides the user and password in URLs, and secrets in their queries. */
export const maskUrls = (text: string): string =>
  text
    .replace(/(:\/\/)[^\s/"<>]{1,1024}@/g, `$1${MASK}@`)
    .replace(/([?&;]([\w.-]{1,64})=)[^\s&"<>]*/g, (all, head: string, name: string) =>
      isSecret(name) || /^(key|sig)$/i.test(name) ? head + MASK : all,
    );
