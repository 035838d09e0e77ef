import { addHeaders, formatName, operationsByAction, versionOf } from '../../plugin.js';
import { type CallContext, type Message, SoapData, SoapFault, XmlElement } from '../../public.js';
import { quote, shorten } from '../../support/quote.js';
import { blocksOf, element, newMessageId, qualified, supply } from './blocks.js';
import { type AddressingVersion, VERSION_1_0, versionNamed, VERSIONS } from './versions.js';

const SINGLE = ['Action', 'MessageID', 'To', 'From', 'ReplyTo', 'FaultTo'];
const MOST_PARAMETERS = 100;
const SECURITY_NAMESPACES = /^http:\/\/docs\.oasis-open\.org\/wss\//;

const show = (uri: string): string => JSON.stringify(shorten(uri, 200));

/** The addressing of one request, and of the answer to it, which is in the same version. */
export class AddressedRequest {
  /** What the application's own middleware says. It comes before what the contract says. */
  required: boolean | undefined;
  readonly #context: CallContext;
  /** None while the request has no such headers and the application has named no version. */
  #knownVersion: AddressingVersion | undefined;
  #blocks: readonly XmlElement[];
  #isValid = false;
  #isAnswered = false;

  constructor(message: Message, context: CallContext) {
    this.#context = context;
    this.#knownVersion = VERSIONS.find((version) => blocksOf(message, version).length > 0);
    this.#blocks = blocksOf(message, this.#version);
  }

  /** Refuses a request in another version. */
  requireVersion(version: AddressingVersion): void {
    const other = this.#blocks.length > 0 && this.#version !== version;
    this.#knownVersion = version;
    if (!other) return;
    this.#blocks = [];
    throw this.#missing('Action');
  }

  /** Checks what can be checked before dispatch, and lets the Action take part in that. */
  checkHeaders(): void {
    const blocks = this.#blocks;
    const context = this.#context;
    if (blocks.length === 0) return;
    const doubled = SINGLE.find((name) => blocks.filter((block) => block.name === name).length > 1);
    if (doubled) throw this.#invalid('InvalidCardinality', doubled, `Expected one ${doubled} header, got a second`);
    const action = this.#text('Action');
    if (!action) throw this.#missing('Action');
    if (context.action !== '' && context.action !== action && !this.#nameOneOperation(action, context.action)) {
      const message = `The Action ${show(action)} differs from the transport's action ${show(context.action)}`;
      throw this.#invalid('ActionMismatch', 'Action', message);
    }
    context.action = action;
    this.#checkDestinations([this.#version.anonymous, this.#version.none]);
    this.#isValid = true;
  }

  /** Checks what depends on the operation. */
  checkForOperation(): void {
    const { definition, message } = this.#context;
    // A format such as JSON has no place for the headers.
    if (!message?.headers) return;
    const required = this.required ?? definition?.addressing === 'required';
    if (this.#blocks.length === 0 && required) throw this.#missing('Action');
    if (this.#blocks.length === 0 || (definition && !definition.output)) return;
    if (required && !this.#text('MessageID')) throw this.#missing('MessageID');
    this.#checkDestinations([this.#version.anonymous]);
  }

  /** Adds the headers of the response, if the request had any. */
  answer(fault?: SoapFault): void {
    const version = this.#version;
    const context = this.#context;
    const { definition, responseHeaders } = context;
    const ownFault = fault?.subcodes[0]?.startsWith(qualified(version, '')) === true;
    if (this.#blocks.length === 0 && !ownFault) return;
    // A value may fail as it is written, after it was given the Action of a response.
    if (fault) delete responseHeaders[qualified(version, 'Action')];
    const action = fault
      ? (this.#declaredAction(fault) ?? (ownFault ? `${version.namespace}/fault` : version.soapFaultAction))
      : (definition?.output?.addressingAction ?? `${context.action}Response`);
    const id = this.#text('MessageID');
    const own = [
      element(version, 'Action', action),
      element(version, 'MessageID', newMessageId()),
      ...(id ? [element(version, 'RelatesTo', id)] : []),
      element(version, 'To', version.anonymous),
    ];
    supply(responseHeaders, own, definition?.output);
    if (this.#isValid && !this.#isAnswered && !ownFault) {
      addHeaders(responseHeaders, this.#referenceParameters(fault !== undefined));
    }
    this.#isAnswered = true;
  }

  get #version(): AddressingVersion {
    return this.#knownVersion ?? versionNamed(this.#context.definition?.addressingVersion) ?? VERSION_1_0;
  }

  #find(name: string): XmlElement | undefined {
    return this.#blocks.find((block) => block.name === name);
  }

  #text(name: string): string | undefined {
    return this.#find(name)?.text.trim();
  }

  #missing(header: string): SoapFault {
    const message = `Expected the header ${qualified(this.#version, header)}, got none`;
    return this.#fault([this.#version.missingHeaderCode], header, message);
  }

  #invalid(code: string, header: string, message: string): SoapFault {
    return this.#fault([this.#version.invalidHeaderCode, code], header, message);
  }

  /** A fault about one header. SOAP 1.1 has room for only the most particular code, and its detail goes in a header. */
  #fault(codes: readonly string[], header: string, message: string): SoapFault {
    const version = this.#version;
    const subcodes = codes.map((code) => qualified(version, code));
    // The older version has neither the finer codes nor an element that names the header.
    if (version !== VERSION_1_0) return new SoapFault({ code: 'Client', subcodes: subcodes.slice(0, 1), message });
    const problem = element(version, 'ProblemHeaderQName', `wsa:${header}`);
    if (this.#context.version === '1.2') return new SoapFault({ code: 'Client', subcodes, message, detail: problem });
    const headers = { [qualified(version, 'FaultDetail')]: element(version, 'FaultDetail', problem) };
    return new SoapFault({ code: 'Client', subcodes: subcodes.slice(-1), message, headers });
  }

  /** A contract may give an operation a `soapAction` that is not its Action, and some callers then send each. */
  #nameOneOperation(one: string, other: string): boolean {
    const { settings, version } = this.#context;
    const namedBy = (action: string) => operationsByAction({ action, settings, version }) ?? [];
    return namedBy(one).some((operation) => namedBy(other).includes(operation));
  }

  /** A server that sent answers wherever it was told to could be aimed at any host. */
  #checkDestinations(allowed: readonly (string | undefined)[]): void {
    for (const name of ['ReplyTo', 'FaultTo']) {
      const addresses = this.#find(name)?.elements('Address', this.#version.namespace);
      if (!addresses) continue;
      if (addresses.length !== 1) {
        const code = addresses.length === 0 ? 'MissingAddressInEPR' : 'InvalidEPR';
        throw this.#invalid(code, name, `Expected one Address in ${name}, got ${addresses.length}`);
      }
      if (this.#parametersOf(name).length > MOST_PARAMETERS) {
        throw this.#invalid('InvalidEPR', name, `${name} has more than ${MOST_PARAMETERS} reference parameters`);
      }
      const address = addresses[0]!.text.trim();
      if (allowed.includes(address)) continue;
      const message = `Expected the anonymous address in ${name}, got ${quote(address)}`;
      throw this.#invalid('OnlyAnonymousAddressSupported', name, message);
    }
  }

  #parametersOf(header: string): XmlElement[] {
    const { references, namespace } = this.#version;
    return references.flatMap((name) => this.#find(header)?.elements(name, namespace)[0]?.elements() ?? []);
  }

  #declaredAction({ detail }: SoapFault): string | undefined {
    const names = [detail].flat().flatMap((item) => {
      if (item instanceof XmlElement || item instanceof SoapData) {
        return formatName({ name: item.name ?? '', namespace: item.namespace ?? '' });
      }
      return typeof item === 'object' && item !== null && !ArrayBuffer.isView(item) ? Object.keys(item) : [];
    });
    return this.#context.definition?.faults.find(({ key, name, element }) =>
      [key, name, formatName(element)].some((one) => names.includes(one)),
    )?.addressingAction;
  }

  /** What the caller wants back as headers. It may not have the server speak for it in a header that has a meaning. */
  #referenceParameters(failed: boolean): XmlElement[] {
    const declared = this.#context.definition?.output?.headers.map(({ element }) => formatName(element)) ?? [];
    const reserved = (parameter: XmlElement): boolean =>
      VERSIONS.some(({ namespace }) => namespace === parameter.namespace) ||
      versionOf(parameter.namespace) !== undefined ||
      SECURITY_NAMESPACES.test(parameter.namespace) ||
      declared.includes(formatName(parameter)) ||
      Object.hasOwn(this.#context.responseHeaders, formatName(parameter));
    const parameters = this.#parametersOf(failed && this.#find('FaultTo') ? 'FaultTo' : 'ReplyTo');
    const allowed = parameters.filter((parameter) => !reserved(parameter));
    return this.#version === VERSION_1_0 ? allowed.map(markAsReference) : allowed;
  }
}

function markAsReference(parameter: XmlElement): XmlElement {
  const { namespace } = VERSION_1_0;
  const others = parameter.attributes.filter((attribute) => attribute.namespace !== namespace);
  const mark = { name: 'IsReferenceParameter', namespace, prefix: 'wsa', value: 'true' };
  return new XmlElement({ ...parameter, attributes: [...others, mark] });
}
