// What the page's scripts share.
/** Without the fragment, and without any credentials, which fetch refuses. */
export const endpoint = location.origin + location.pathname + location.search;

export function element(name, properties, ...children) {
  const node = Object.assign(document.createElement(name), properties);
  node.append(...children);
  return node;
}

export const counted = (number, noun) => `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;

export const headerLines = (headers) => [...headers].map(([name, value]) => `${name}: ${value}`).join('\n');

export const $ = (id) => document.getElementById(id);
