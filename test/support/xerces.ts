import { fileURLToPath } from 'node:url';
import { compileJava } from './java.js';

export const XERCES_PACKAGE = 'default-jdk-headless';

const SOURCE = fileURLToPath(new URL('Xerces.java', import.meta.url));
const PREFIXES = { xs: 'http://www.w3.org/2001/XMLSchema', t: 'urn:t' };

/** The schemas in a WSDL from `wsdlOf`, each with the prefixes that it inherits. */
const schemasOf = (wsdl) =>
  wsdl.match(/<xs:schema [^]*?<\/xs:schema>/g).map((schema) => {
    const missing = Object.entries(PREFIXES).filter(([prefix]) => !schema.split('>')[0].includes(`xmlns:${prefix}=`));
    return schema.replace(' ', ` ${missing.map(([prefix, namespace]) => `xmlns:${prefix}="${namespace}" `).join('')}`);
  });

const encode = (texts) => texts.map((text) => Buffer.from(text).toString('base64')).join(' ');

let compiled;

/** For each `{ wsdl, messages }`, Xerces' `problems`, with `null` for a valid message; or why it is `uncompiled`. */
export async function xercesVerdicts(jobs) {
  const java = await (compiled ??= compileJava({ jars: [] }, { sources: [SOURCE] }));
  const input = jobs.map(
    ({ wsdl, messages }) => `${encode(schemasOf(wsdl))}|${encode(messages.map(({ xml }) => xml))}\n`,
  );
  const lines = (await java.run('Xerces', [], { input: input.join('') })).split(/\r?\n/);
  return jobs.map((_, i) => {
    const [uncompiled, ...problems] = lines[i].split(' ').map((word) => String(Buffer.from(word, 'base64')) || null);
    return uncompiled ? { uncompiled } : { problems };
  });
}
