// The name constraints of RFC 5280, section 4.2.1.10.
import type { X509Certificate } from 'node:crypto';
import { type BerValue, objectId, sequence } from '../../../support/pkcs12/ber.js';
import { extensionOf, fieldsOf, stringOf } from './fields.js';

/** The tags of the kinds of GeneralName. */
const [EMAIL, DNS, DIRECTORY, URI, IP_ADDRESS] = [0x81, 0x82, 0xa4, 0x86, 0x87];
const [PERMITTED, EXCLUDED] = [0xa0, 0xa1];
const [COMMON_NAME, EMAIL_ADDRESS] = ['2.5.4.3', '1.2.840.113549.1.9.1'];
const HOST_NAME = /^[\w*-]+(?:\.[\w-]+)+\.?$/;

type GeneralName = Pick<BerValue, 'tag' | 'content' | 'children'>;

/** The parts of a distinguished name, in a form that ignores case, spacing and the type of string. */
const partsOf = ({ children: [name] }: GeneralName): string[] =>
  sequence(name).map(({ children }) => {
    const attributes = children.map(({ children: [type, value] }) => {
      return `${objectId(type)}=${stringOf(value!).normalize('NFKC').trim().replace(/\s+/g, ' ').toLowerCase()}`;
    });
    return JSON.stringify(attributes.sort());
  });

const lowerText = ({ content }: GeneralName): string => content.toString('latin1').toLowerCase().replace(/\.$/, '');
const isHostIn = (host: string, base: string): boolean => (base.startsWith('.') ? host.endsWith(base) : host === base);

/** Whether a name lies in the subtree of a base of its own kind; `undefined` if that cannot be told. */
function isInSubtree(name: GeneralName, base: GeneralName): boolean | undefined {
  const [text, baseText] = [lowerText(name), lowerText(base)];
  switch (name.tag) {
    case DIRECTORY: {
      const parts = partsOf(name);
      return partsOf(base).every((part, index) => part === parts[index]);
    }
    case DNS:
      return baseText === '' || isHostIn(text, baseText) || text.endsWith(`.${baseText}`);
    case EMAIL:
      return baseText.includes('@') ? text === baseText : isHostIn(text.slice(text.lastIndexOf('@') + 1), baseText);
    case URI:
      return URL.canParse(text) && new URL(text).hostname ? isHostIn(new URL(text).hostname, baseText) : undefined;
    case IP_ADDRESS: {
      const [address, range] = [name.content, base.content];
      if (range.length !== 2 * address.length) return false;
      return address.every((byte, index) => ((byte ^ range[index]!) & range[address.length + index]!) === 0);
    }
    default:
      return undefined;
  }
}

/** A signer's common name becomes the principal, so one that looks like a host's is held to the rules for hosts. */
function namesOf(certificate: X509Certificate, isSigner: boolean): GeneralName[] {
  const { subject } = fieldsOf(certificate);
  const names: GeneralName[] = [...(extensionOf(certificate, 'subjectAltName')?.children ?? [])];
  if (subject.children.length > 0) names.push({ tag: DIRECTORY, content: subject.content, children: [subject] });
  for (const attribute of subject.children.flatMap(({ children }) => children)) {
    const [type, text] = [objectId(attribute.children[0]), stringOf(attribute.children[1]!)];
    const isHost = isSigner && type === COMMON_NAME && HOST_NAME.test(text);
    if (isHost || type === EMAIL_ADDRESS)
      names.push({ tag: isHost ? DNS : EMAIL, content: Buffer.from(text), children: [] });
  }
  return names;
}

/** Whether an authority may vouch for all the names of a certificate below it. */
export function permitsNames(authority: X509Certificate, certificate: X509Certificate, isSigner: boolean): boolean {
  const constraints = extensionOf(authority, 'nameConstraints');
  if (!constraints) return true;
  return namesOf(certificate, isSigner).every((name) => {
    const verdicts = (list: number): (boolean | undefined)[] =>
      (constraints.children.find(({ tag }) => tag === list)?.children ?? [])
        .map((subtree) => sequence(subtree)[0]!)
        .filter((base) => base.tag === name.tag)
        .map((base) => isInSubtree(name, base));
    const permitted = verdicts(PERMITTED);
    return (
      (permitted.length === 0 || permitted.includes(true)) && verdicts(EXCLUDED).every((within) => within === false)
    );
  });
}
