import {
  checkAction,
  derivesFrom,
  formatName,
  operationsByAction,
  operationsByBody,
  resolveName,
  sameName,
} from '../plugin.js';
import {
  type BodyPart,
  type Dispatcher,
  type ElementDeclaration,
  type Message,
  type Operation,
  type QName,
  type Route,
  type Schema,
  type ServerContext,
  type Settings,
  ValidationError,
  type XmlElement,
} from '../public.js';
import { ConfigurationError } from '../support/errors.js';
import { actionOf, findAmbiguities, soleRoute } from './ambiguity.js';

/** Older stacks still use the namespaces of XML Schema's drafts. */
const SCHEMA_INSTANCE = /^http:\/\/www\.w3\.org\/(?:2001|2000\/10|1999)\/XMLSchema-instance$/;

/** Dispatches by the names and types of all the body's parts. The action breaks a tie. It needs a contract. */
export class WireSignatureDispatcher implements Dispatcher {
  prepare(settings: Settings, handled: (operation: string) => boolean): string[] {
    const { contract } = settings;
    if (!contract) {
      throw new ConfigurationError(
        'WireSignatureDispatcher needs a "contract". With none, use TopLevelElementDispatcher.',
      );
    }
    const leadOf = ({ version, input }: Operation): string =>
      `${version} ${input.body[0] ? formatName(input.body[0].element) : ''}`;
    const counts = new Map<string, number>();
    for (const lead of contract.operations.map(leadOf)) counts.set(lead, (counts.get(lead) ?? 0) + 1);
    const keyOf = (operation: Operation): string | undefined => {
      // Most operations have no rival, and their types need not be compiled.
      if (counts.get(leadOf(operation)) === 1 || operation.defect) return undefined;
      const parts = partsOf(operation, contract.schema).map(
        (part) => `${formatName(part)} ${contract.schema.typeKey(part.type)}`,
      );
      return [actionOf(operation), leadOf(operation), ...parts].join('\n');
    };
    return findAmbiguities(settings, handled, keyOf, 'body and the same action');
  }

  dispatch(message: Message, context: ServerContext): Route | undefined {
    const candidates = operationsByBody(message, context);
    if (candidates.length === 0) return soleRoute(byOtherMeans(message, context));
    if (candidates.length === 1) return soleRoute(checkAction(candidates, context));
    const { schema } = context.settings.contract!;
    const given = (operation: Operation): readonly BodyPart[] =>
      operation.style === 'rpc' ? (message.body[0]!.element?.elements().map(asPart) ?? []) : message.body;
    const matching = (test: (declared: ElementDeclaration, part: BodyPart) => boolean) => (operation: Operation) => {
      const [declared, parts] = [operation.defect ? undefined : partsOf(operation, schema), given(operation)];
      return declared?.length === parts.length && parts.every((part, i) => test(declared[i]!, part));
    };
    const typeOf = (part: BodyPart) => part.type && schema.type(part.type);

    let left = narrow(
      candidates,
      matching(() => true),
    );
    left = narrow(left, (operation) =>
      matching(operation.style === 'rpc' ? (a, b) => a.name === b.name : sameName)(operation),
    );
    left = narrow(
      left,
      matching((declared, part) => derivesFrom(typeOf(part) ?? declared.type, declared.type)),
    );
    left = checkAction(left, context);
    left = narrow(
      left,
      matching((declared, part) => (typeOf(part) ?? declared.type) === declared.type),
    );
    return soleRoute(narrow(left, (operation) => isValidFor(operation, message)));
  }
}

/** Keeps those that pass, unless none does: validation will then say what is wrong. */
function narrow(operations: readonly Operation[], test: (operation: Operation) => boolean): readonly Operation[] {
  const passed = operations.length > 1 ? operations.filter(test) : operations;
  return passed.length > 0 ? passed : operations;
}

function partsOf({ style, input }: Operation, schema: Schema): ElementDeclaration[] {
  const wrapper = style === 'rpc' ? input.body[0]?.element.type : undefined;
  return (wrapper?.kind === 'complex' ? schema.fields(wrapper).elements : input.body).map(({ element }) => element);
}

function asPart(element: XmlElement): BodyPart {
  const attribute = element.attributes.find(
    ({ name, namespace }) => name === 'type' && SCHEMA_INSTANCE.test(namespace),
  );
  const type: QName | undefined = attribute && resolveName(attribute.value, element);
  return { name: element.name, namespace: element.namespace, type };
}

function isValidFor({ defect, input }: Operation, message: Message): boolean {
  try {
    return !defect && (message.read(input), true);
  } catch (error) {
    if (error instanceof ValidationError) return false;
    throw error;
  }
}

/** An operation whose body the contract fails to give is still found by its action, so that its defect is told. */
const byOtherMeans = (message: Message, context: ServerContext): readonly Operation[] =>
  (operationsByAction(context) ?? context.settings.contract?.find(message.body[0]?.name ?? '') ?? []).filter(
    (operation) => operation.input.body.length === 0 && operation.defect,
  );
