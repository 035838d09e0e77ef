import { addHeaders, bodyIndex, formatName, NAMESPACES, versionOf } from '../../plugin.js';
import { type CallContext, type Message, SoapData, type SoapFault, XmlElement } from '../../public.js';
import { isStruct } from '../../schema/values/rules.js';
import { quote, shorten } from '../../support/quote.js';
import { ANONYMOUS, blocksOf, element, headerFault, newMessageId, qualified, supply } from './blocks.js';

const NONE = `${NAMESPACES.addressing}/none`;
const SINGLE = ['Action', 'MessageID', 'To', 'From', 'ReplyTo', 'FaultTo'];
const MOST_PARAMETERS = 100;
const SECURITY_NAMESPACES = /^http:\/\/docs\.oasis-open\.org\/wss\//;

const show = (uri: string): string => JSON.stringify(shorten(uri, 200));

const missing = (name: string, { version }: CallContext): SoapFault =>
  headerFault(['MessageAddressingHeaderRequired'], name, `Expected the header ${qualified(name)}, got none`, version);

const invalid = (code: string, name: string, message: string, { version }: CallContext): SoapFault =>
  headerFault(['InvalidAddressingHeader', code], name, message, version);

const parametersOf = (destination: XmlElement | undefined): XmlElement[] =>
  destination?.elements('ReferenceParameters', NAMESPACES.addressing)[0]?.elements() ?? [];

/** The addressing of one request, and of the answer to it. */
export class AddressedRequest {
  readonly #blocks: readonly XmlElement[];
  #sound = false;
  #answered = false;
  readonly #context: CallContext;

  constructor(message: Message, context: CallContext) {
    this.#context = context;
    this.#blocks = blocksOf(message);
  }

  /** Checks what can be checked before dispatch, and lets the Action take part in that. */
  receive(): void {
    const blocks = this.#blocks;
    const context = this.#context;
    if (blocks.length === 0) return;
    const doubled = SINGLE.find((name) => blocks.filter((block) => block.name === name).length > 1);
    if (doubled) throw invalid('InvalidCardinality', doubled, `Expected one ${doubled} header, got a second`, context);
    const action = this.#text('Action');
    if (!action) throw missing('Action', context);
    if (context.action !== '' && context.action !== action && !this.#nameOneOperation(action, context.action)) {
      const message = `The Action ${show(action)} differs from the transport's action ${show(context.action)}`;
      throw invalid('ActionMismatch', 'Action', message, context);
    }
    context.action = action;
    this.#checkDestinations([ANONYMOUS, NONE]);
    this.#sound = true;
  }

  /** Checks what depends on the operation. */
  admit(required: boolean): void {
    const blocks = this.#blocks;
    const context = this.#context;
    if (blocks.length === 0 && required) throw missing('Action', context);
    if (blocks.length === 0 || (context.definition && !context.definition.output)) return;
    if (required && !this.#text('MessageID')) throw missing('MessageID', context);
    this.#checkDestinations([ANONYMOUS]);
  }

  /** Adds the headers of the response, if the request had any. */
  answer(fault?: SoapFault): void {
    const blocks = this.#blocks;
    const context = this.#context;
    const { definition, responseHeaders } = context;
    const ownFault = fault?.subcodes[0]?.startsWith(qualified('')) === true;
    if (blocks.length === 0 && !ownFault) return;
    // A value may fail as it is written, after it was given the Action of a response.
    if (fault) delete responseHeaders[qualified('Action')];
    const action = fault
      ? (this.#declaredAction(fault) ?? `${NAMESPACES.addressing}/${ownFault ? 'fault' : 'soap/fault'}`)
      : (definition?.output?.addressingAction ?? `${context.action}Response`);
    const id = this.#text('MessageID');
    const related = id ? [element('RelatesTo', id)] : [];
    const own = [element('Action', action), element('MessageID', newMessageId()), ...related, element('To', ANONYMOUS)];
    supply(responseHeaders, own, definition?.output);
    if (this.#sound && !this.#answered && !ownFault)
      addHeaders(responseHeaders, this.#referenceParameters(fault !== undefined));
    this.#answered = true;
  }

  #find(name: string): XmlElement | undefined {
    return this.#blocks.find((block) => block.name === name);
  }

  #text(name: string): string | undefined {
    return this.#find(name)?.text.trim();
  }

  /** A contract may give an operation a `soapAction` that is not its Action, and some callers then send each. */
  #nameOneOperation(action: string, other: string): boolean {
    const { settings, version } = this.#context;
    const named = settings.contract && bodyIndex(settings.contract, version).byAction;
    return named?.get(action)?.some((operation) => named.get(other)?.includes(operation)) === true;
  }

  /** A server that sent answers wherever it was told to could be aimed at any host. */
  #checkDestinations(allowed: readonly string[]): void {
    for (const name of ['ReplyTo', 'FaultTo']) {
      const addresses = this.#find(name)?.elements('Address', NAMESPACES.addressing);
      if (!addresses) continue;
      if (addresses.length !== 1) {
        const code = addresses.length === 0 ? 'MissingAddressInEPR' : 'InvalidEPR';
        throw invalid(code, name, `Expected one Address in ${name}, got ${addresses.length}`, this.#context);
      }
      if (parametersOf(this.#find(name)).length > MOST_PARAMETERS) {
        throw invalid(
          'InvalidEPR',
          name,
          `${name} has more than ${MOST_PARAMETERS} reference parameters`,
          this.#context,
        );
      }
      const address = addresses[0]!.text.trim();
      if (allowed.includes(address)) continue;
      const message = `Expected the anonymous address in ${name}, got ${quote(address)}`;
      throw invalid('OnlyAnonymousAddressSupported', name, message, this.#context);
    }
  }

  #declaredAction({ detail }: SoapFault): string | undefined {
    const names = [detail].flat().flatMap((item) => {
      if (!(item instanceof XmlElement || item instanceof SoapData)) return isStruct(item) ? Object.keys(item) : [];
      return formatName({ name: item.name ?? '', namespace: item.namespace ?? '' });
    });
    return this.#context.definition?.faults.find(({ key, name, element }) =>
      [key, name, formatName(element)].some((one) => names.includes(one)),
    )?.addressingAction;
  }

  /** What the caller wants back as headers. It may not have the server speak for it in a header that has a meaning. */
  #referenceParameters(failed: boolean): XmlElement[] {
    const destination = (failed && this.#find('FaultTo')) || this.#find('ReplyTo');
    const declared = this.#context.definition?.output?.headers.map(({ element }) => formatName(element)) ?? [];
    const reserved = (parameter: XmlElement): boolean =>
      parameter.namespace === NAMESPACES.addressing ||
      versionOf(parameter.namespace) !== undefined ||
      SECURITY_NAMESPACES.test(parameter.namespace) ||
      declared.includes(formatName(parameter)) ||
      Object.hasOwn(this.#context.responseHeaders, formatName(parameter));
    const mark = { name: 'IsReferenceParameter', namespace: NAMESPACES.addressing, prefix: 'wsa', value: 'true' };
    return parametersOf(destination)
      .filter((parameter) => !reserved(parameter))
      .map((parameter) => {
        const attributes = parameter.attributes.filter(({ namespace }) => namespace !== NAMESPACES.addressing);
        return new XmlElement({ ...parameter, attributes: [...attributes, mark] });
      });
  }
}
