import { randomUUID } from 'node:crypto';
import { OWN_ROLES } from '../../core/message/soap.js';
import { SOAP_VERSIONS } from '../../plugin.js';
import type { CallContext, Limits } from '../../public.js';
import { Document, type Element } from './xml/document.js';
import { misconfigured } from './options.js';
import type { Signer } from './signature/signer.js';
import { WSSE, WSU } from './standard.js';

/** The limits are for what is read; a program may write what it likes. */
const UNLIMITED = { depth: Infinity, elements: Infinity, attributes: Infinity, nameLength: Infinity };

interface Edit {
  readonly at: number;
  readonly text: string;
  readonly removed?: number;
}

const apply = (xml: string, edits: readonly Edit[]): string =>
  edits
    .toSorted((a, b) => b.at - a.at)
    .reduce((text, edit) => text.slice(0, edit.at) + edit.text + text.slice(edit.at + (edit.removed ?? 0)), xml);

const isEmptyTag = (xml: string, { position }: Element): boolean => xml[position - 2] === '/';

/** A prefix for the namespace that changes the meaning of nothing within the element, and its declaration if new. */
function prefixFor(element: Element, namespace: string, wanted: string): [string, string] {
  let prefix = wanted;
  for (let n = 1; (element.resolve(prefix) ?? namespace) !== namespace; n++) prefix = `${wanted}${n}`;
  return [prefix, element.resolve(prefix) ? '' : ` xmlns:${prefix}="${namespace}"`];
}

function giveId(xml: string, element: Element): Edit[] {
  if (element.attribute('Id', WSU) !== undefined) return [];
  const [prefix, declared] = prefixFor(element, WSU, 'wsu');
  const at = element.position - (isEmptyTag(xml, element) ? 2 : 1);
  return [{ at, text: `${declared} ${prefix}:Id="id-${randomUUID()}"` }];
}

function addHeader(xml: string, root: Element, header: Element | undefined, block: string): Edit {
  if (!header) {
    const tag = root.prefix ? `${root.prefix}:Header` : 'Header';
    return { at: root.position, text: `<${tag}>${block}</${tag}>` };
  }
  if (!isEmptyTag(xml, header)) return { at: header.position, text: block };
  return { at: header.position - 2, removed: 2, text: `>${block}</${header.tagName}>` };
}

/** The envelope with a Security header that holds `tokens`, and a signature if there is a signer. */
export function secure(envelope: string, tokens: string, signer: Signer | undefined, context: CallContext): string {
  const xml = envelope.trimStart();
  const limits: Limits = { ...context.settings.limits, ...UNLIMITED };
  const { root } = new Document(xml, limits, Infinity, true);
  const [header] = root.elements('Header', root.namespaceURI);
  const isOurs = (block: Element): boolean =>
    ['', ...OWN_ROLES].includes(
      block.attribute(SOAP_VERSIONS[context.version].actorAttribute, root.namespaceURI) ?? '',
    );
  if (header?.elements('Security', WSSE).some(isOurs)) {
    throw misconfigured(
      'the message has a Security header already. Use one wsSecurity, and add no such header by hand',
    );
  }

  const [soap, declared] = prefixFor(
    header ?? root,
    root.namespaceURI,
    /^(ws(se|u))?$/.test(root.prefix) ? 'soap' : root.prefix,
  );
  const mandatory = `${declared} ${soap}:mustUnderstand="${context.version === '1.1' ? '1' : 'true'}"`;
  const start = `<wsse:Security xmlns:wsse="${WSSE}" xmlns:wsu="${WSU}"${mandatory}>${tokens}`;
  const edit = addHeader(xml, root, header, `${start}</wsse:Security>`);
  if (!signer) return apply(xml, [edit]);

  const unsigned = apply(xml, [edit, ...signer.targetsIn(root).flatMap((target) => giveId(xml, target))]);
  const end = edit.at + edit.text.indexOf(start) + start.length;
  return apply(unsigned, [{ at: end, text: signer.sign(new Document(unsigned, limits)) }]);
}
