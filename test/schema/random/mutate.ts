import { TEXTS } from './simple.js';

const elementsOf = (node) => [node, ...node.children.filter((child) => child.name).flatMap(elementsOf)];
const copyOf = (node) =>
  node.name ? { ...node, attributes: { ...node.attributes }, children: node.children.map(copyOf) } : node;

/** A copy of a random schema's message with one change, which may or may not leave it valid. */
export function mutated(schema, original, { below, oneIn, pick }) {
  const root = copyOf(original);
  const all = elementsOf(root);
  const parents = all.filter((node) => node.children.some((child) => child.name));
  const node = pick(all);
  const { children } = pick(parents.length > 0 ? parents : all);
  const place = () => below(children.length + 1);
  const attribute = pick([...Object.keys(node.attributes), 'stray', 'w:y']);
  const changes = {
    remove: () => children.splice(place(), 1),
    repeat: () => children.splice(place(), 0, ...children.slice(place()).slice(0, 1)),
    move: () => children.splice(place(), 0, ...children.splice(place(), 1)),
    transplant: () => node.children.push(copyOf(pick(all))),
    rename: () => node !== root && (node.name = pick(schema.elementNames)),
    requalify: () => node !== root && (node.name = pick(['', 't:', 'o:']) + node.name.replace(/.*:/, '')),
    empty: () => (node.children = []),
    text: () => (node.children = [pick(node.near ?? TEXTS)]),
    otherText: () => (node.children = [pick(TEXTS)]),
    strayText: () => children.splice(place(), 0, pick([' ', 'stray'])),
    removeAttribute: () => delete node.attributes[attribute],
    setAttribute: () => (node.attributes[attribute] = pick(TEXTS).replaceAll('"', '')),
    nil() {
      node.attributes['xsi:nil'] = 'true';
      if (oneIn(2)) node.children = [];
    },
    // What a wildcard lets in is checked only if the contract declares it.
    retype: () =>
      node.name !== 'w:x' && (node.attributes['xsi:type'] = pick([...schema.typeNames, 'xsd:int', 'xsd:token'])),
  };
  pick(Object.values(changes))();
  return root;
}
