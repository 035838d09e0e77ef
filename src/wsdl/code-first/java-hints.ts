import { vocabulary } from '../../schema/builder/markup.js';
import type { XmlElement } from '../../xml/element.js';
import type { MessageOutline, OperationOutline } from './outline.js';

const KEYWORDS = new Set(
  `abstract assert boolean break byte case catch char class const continue default do double else enum extends false
  final finally float for goto if implements import instanceof int interface long native new null package private
  protected public return short static strictfp super switch synchronized this throw throws transient true try void
  volatile while`.split(/\s+/),
);

/** Every Java object has these, with no parameter. */
const OBJECT_METHODS = /^(?:clone|finalize|getclass|hashcode|notify|notifyall|tostring)$/;

const jaxws = vocabulary('jaxws', 'http://java.sun.com/xml/ns/jaxws');

/**
 * wsimport refuses an operation named `Import`, or a parameter named `package`, unless the WSDL tells it what to do.
 * This gives the hint for an operation that needs one. Other tools pass over it, and the wire is the same.
 */
export function javaHints(schema: XmlElement): (operation: OperationOutline) => XmlElement | undefined {
  const byName = (kind: string) => new Map(schema.elements(kind).map((node) => [node.attribute('name'), node]));
  const [elements, types] = [byName('element'), byName('complexType')];
  const parametersOf = (message: MessageOutline | undefined): string[] => {
    const element = elements.get(message?.body);
    const type = element?.elements('complexType')[0] ?? types.get(element?.attribute('type')?.replace('tns:', ''));
    return (type?.elements('sequence')[0]?.elements('element') ?? []).map((node) => node.attribute('name')!);
  };

  return ({ name, input, output }) => {
    const method = name.toLowerCase().replace(/[._-]/g, '');
    const [given, returned] = [parametersOf(input), parametersOf(output)];
    const renamed = KEYWORDS.has(method) || method === 'wait' || (OBJECT_METHODS.test(method) && given.length === 0);
    // A lone result, or one named "return", is the method's value and needs no name.
    const out = returned.length > 1 ? returned.filter((other) => other !== 'return') : [];
    const whole = [...given, ...out].some((parameter) => KEYWORDS.has(parameter));
    if (!renamed && !whole) return undefined;
    return jaxws('bindings', {}, [
      whole ? jaxws('enableWrapperStyle', {}, ['false']) : undefined,
      renamed ? jaxws('method', { name: `${name.replace(/[.-]/g, '_')}Operation` }) : undefined,
    ]);
  };
}
