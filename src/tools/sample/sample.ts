import {
  ConfigurationError,
  type Contract,
  type Operation,
  type OperationTypes,
  type Part,
  type QName,
  type Schema,
  type ServiceTypes,
  type UntypedService,
  type XmlAttribute,
  XmlElement,
} from '../../index.js';
import { NAMESPACES } from '../../plugin.js';
import { type Draft, Drafter, type Wild } from './draft.js';
import { isQName, valueOfText } from './simple.js';

/** The options of `sample`. */
export interface SampleOptions {
  /** `'full'`, the default, fills every optional element and attribute. `'minimal'` has only what is required. */
  form?: 'full' | 'minimal';
}

/** Valid values for all the messages of one operation, in the form that they are read in. */
export interface Sample<Types extends OperationTypes = UntypedService[string]> {
  readonly input: Types['input']['read'];
  /** `undefined` for a one-way operation. */
  readonly output: Types['output']['read'];
  readonly headers: Types['headers']['read'];
  readonly responseHeaders: Types['responseHeaders']['read'];
  /** For each declared fault, by its name, a `detail` for `SoapFault`. */
  readonly faults: Readonly<Record<string, Types['detail']['read']>>;
}

export function checkForm(form: unknown = 'full'): void {
  if (form === 'full' || form === 'minimal') return;
  throw new ConfigurationError(`"form" must be "full" or "minimal", not "${String(form)}".`);
}

/**
 * Makes valid values for an operation, the same each time. Throws `ContractError` if the contract has no such
 * operation, or is defective there.
 *
 * @example
 * await client.operations.GetOrder(sample(contract, 'GetOrder').input);
 */
export function sample<Service extends ServiceTypes<Service>, Name extends keyof Service & string>(
  contract: Contract<Service>,
  operation: Name | Operation,
  options: SampleOptions = {},
): Sample<Service[Name]> {
  const { form = 'full', ...others } = options;
  const [stray] = Object.keys(others);
  if (stray) throw new ConfigurationError(`sample has no option "${stray}". Its only option is "form".`);
  checkForm(form);
  const { input, output, faults, defect } = typeof operation === 'string' ? contract.operation(operation) : operation;
  if (defect) throw defect;

  const message = (): ((parts: readonly Part[]) => Record<string, unknown>) => {
    const drafter = new Drafter(contract.schema, form === 'full');
    return (parts) =>
      Object.fromEntries(parts.map(({ key, element }) => [key, valueOf(drafter.draft(element), contract.schema)]));
  };
  const body = (parts: Record<string, unknown>): unknown =>
    Object.keys(parts).length === 1 ? Object.values(parts)[0] : parts;
  const [request, response] = [message(), message()];
  return {
    input: body(request(input.body)),
    output: output && body(response(output.body)),
    headers: request(input.headers),
    responseHeaders: response(output?.headers ?? []),
    faults: Object.fromEntries(faults.map((fault) => [fault.name, message()([fault])])),
  };
}

function valueOf(draft: Draft, schema: Schema): unknown {
  const { element, type, attributes, text } = draft;
  const children = draft.children.filter((child) => 'element' in child);
  if (type?.kind === 'simple') return valueOfText(type, text!);
  if (type?.array) {
    let items: unknown[] = children.map((child) => valueOf(child, schema));
    for (let rank = 1; rank < type.array.rank && items.length > 0; rank++) items = [items];
    return items;
  }
  const owner = type ?? element.type;
  if (owner.kind === 'simple' || (!type && attributes.size === 0)) return null;
  if (schema.typeKey(owner) === 'xs:anyType') return element.fixed ?? element.default ?? element.name;

  const fields = schema.fields(owner);
  const entries: [string, unknown][] = owner === element.type ? [] : [['$type', schema.typeKey(owner)]];
  for (const { key, attribute } of fields.attributes) {
    if (attributes.has(attribute)) entries.push([key, valueOfText(attribute.type, attributes.get(attribute)!)]);
  }
  if (!type) return Object.fromEntries([...entries, ['$nil', true]]);
  if (type.simpleContent) entries.push(['$value', valueOfText(type.simpleContent, text!)]);
  for (const {
    key,
    element: { name, namespace },
    max,
  } of fields.elements) {
    const own = children.filter((child) => child.element.name === name && child.element.namespace === namespace);
    const values = own.map((child) => valueOf(child, schema));
    if (max > 1 || values.length > 0) entries.push([key, max > 1 ? values : values[0]]);
  }
  if (fields.hasWildcard) entries.push(['$any', draft.children.filter((child) => 'wild' in child).map(treeOf)]);
  return Object.fromEntries(entries);
}

/** What a wildcard holds is XML, not a value. */
function treeOf(draft: Draft | Wild | QName): XmlElement {
  if ('wild' in draft) return treeOf(draft.wild);
  if (!('element' in draft)) return new XmlElement(draft);
  const { element, type, text } = draft;
  const namespaces: Record<string, string> = {};
  const prefixed = (name: string): string =>
    name.replace(/^\{(.*)\}/, (_, namespace: string) => {
      const prefix = `q${Object.keys(namespaces).length}`;
      return namespace && ((namespaces[prefix] = namespace), `${prefix}:`);
    });
  const attributes = [...draft.attributes].map(([{ name, namespace, prefix, type }, value]): XmlAttribute => {
    return { name, namespace, prefix, value: isQName(type) ? prefixed(value) : value };
  });
  const mark = (name: string, value: string) =>
    attributes.push({ name, namespace: NAMESPACES.xsi, prefix: 'xsi', value });
  if (!type) mark('nil', 'true');
  else if (type !== element.type) mark('type', prefixed(`{${type.name!.namespace}}${type.name!.name}`));
  const simple = type?.kind === 'complex' ? type.simpleContent : type;
  const children = simple ? [isQName(simple) ? prefixed(text!) : text!] : draft.children.map(treeOf);
  const { name, namespace, prefix } = element;
  return new XmlElement({ name, namespace, prefix, attributes, namespaces, children });
}
