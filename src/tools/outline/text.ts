import type { Facets } from '../../index.js';
import type { Member } from './members.js';
import type { MessageOutline, OperationOutline } from './outline.js';

/** A titled part of an operation's shapes. */
export interface Section {
  title: string;
  lines: string[];
}

const LISTED_VALUES = 12;

export const indented = (lines: readonly string[]): string[] => lines.map((line) => line && `  ${line}`);

/** Documentation on one line, cut to a length. */
export function brief(text: string | undefined, length: number): string {
  const flat = text?.replace(/\s+/g, ' ').trim() ?? '';
  return flat.length > length ? `${flat.slice(0, length - 1).toWellFormed()}…` : flat;
}

function facetNotes({ enumeration, patterns = [], ...bounds }: Facets = {}): string[] {
  const values = enumeration?.slice(0, LISTED_VALUES).map((value) => JSON.stringify(value)) ?? [];
  if (enumeration && enumeration.length > values.length) values.push(`${enumeration.length - values.length} more`);
  return [
    values.join(' | '),
    ...patterns.map((pattern) => `pattern ${pattern}`),
    ...Object.entries(bounds).map(([name, value]) => (value === undefined ? '' : `${name} ${value}`)),
  ];
}

function count({ min, max }: Member): string {
  if (max === 1 || (min === 0 && max === 'unbounded')) return '';
  return max === 'unbounded' ? `${min} or more` : min === max ? `exactly ${min}` : `${min} to ${max}`;
}

function heading(member: Member): string {
  const { kind, key, min, max } = member;
  if (kind === 'subtype') return `if $type is ${member.type}`;
  if (kind === 'choice' || kind === 'sequence') {
    const words = [min === 0 && 'optional', max !== 1 && 'repeated', kind === 'choice' ? 'one of' : 'together'];
    return words.filter(Boolean).join(', ');
  }
  let type = (kind === 'any' ? 'XML' : (member.type ?? 'object')) + '[]'.repeat(member.rank ?? 0);
  if (member.nillable) type += ' | null';
  if (max !== 1 || kind === 'any') type = member.nillable ? `(${type})[]` : `${type}[]`;
  return `${key}${min === 0 ? '?' : ''}: ${type}`;
}

function linesOf(member: Member): string[] {
  const notes = [
    member.kind === 'attribute' && 'attribute',
    member.abstract && 'abstract',
    member.base,
    member.key !== undefined && count(member),
    ...facetNotes(member.facets),
    member.fixed !== undefined && `always ${JSON.stringify(member.fixed)}`,
    member.default !== undefined && `default ${JSON.stringify(member.default)}`,
    member.sameAs !== undefined && `as at ${member.sameAs || 'the top'}`,
    member.omitted !== undefined && `${member.omitted} more inside`,
  ].filter(Boolean);
  const comment = brief(member.documentation, 160);
  const line = heading(member) + (notes.length > 0 ? `  (${notes.join(', ')})` : '') + (comment && `  // ${comment}`);
  return [line, ...indented(member.members?.flatMap(linesOf) ?? [])];
}

/** A lone part is the value itself, so its name is no key. */
function bodyLines(body: readonly Member[]): string[] {
  const [only, other] = body;
  if (!only || other) return body.flatMap(linesOf);
  if (only.members && !only.rank) return only.members.flatMap(linesOf);
  return linesOf({ ...only, key: '(the value)' });
}

function messageSections(title: string, message: MessageOutline | undefined, ifEmpty: string): Section[] {
  if (!message) return [];
  const body = bodyLines(message.body);
  const attachments = message.attachments.map(({ name, contentTypes }) => `${name}: ${contentTypes.join(' or ')}`);
  return [
    { title, lines: body.length > 0 ? body : [ifEmpty] },
    { title: `${title} headers`, lines: message.headers.flatMap(linesOf) },
    { title: `${title} attachments`, lines: attachments },
  ].filter(({ lines }) => lines.length > 0);
}

/** An operation's shapes as text, with the keys that its values have in JavaScript and in JSON. */
export const sectionsOf = ({ request, response, faults = [] }: OperationOutline, ifEmpty = '(empty)'): Section[] => [
  ...messageSections('Request', request, ifEmpty),
  ...messageSections('Response', response, ifEmpty),
  ...faults.map(({ name, detail }) => ({ title: `Fault ${name}`, lines: detail.flatMap(linesOf) })),
];
