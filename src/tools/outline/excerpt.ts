import type { Member } from './members.js';
import type { MessageOutline, OperationOutline } from './outline.js';

/** Which part of a large outline to keep. */
export interface ExcerptOptions {
  /** Words that must all occur in a member's key or type, in any letter case. */
  filter?: string | undefined;
  /** How many levels to keep: from the top or, with a filter, from each match. */
  depth?: number | undefined;
}

/** Gives a test of whether a text has every word of a filter. */
export function matcherOf(filter: string): (text: string) => boolean {
  const words = filter.toLowerCase().match(/\S+/g) ?? [];
  return (text) => words.every((word) => text.toLowerCase().includes(word));
}

/** A group only arranges the keys of its parent, so it is no level of its own. */
const isGroup = ({ kind }: Member): boolean => kind === 'choice' || kind === 'sequence';

const countOf = (members: readonly Member[]): number =>
  members.reduce((count, member) => count + (isGroup(member) ? countOf(member.members!) : 1), 0);

function cut(member: Member, depth: number): Member {
  const { members, ...rest } = member;
  if (!members?.length) return member;
  const left = isGroup(member) ? depth : depth - 1;
  if (left === 0) return { ...rest, omitted: countOf(members) };
  return { ...rest, members: members.map((inner) => cut(inner, left)) };
}

/** The outline with only the members that match, the way to each of them, and what they hold down to a depth. */
export function excerptOf<Outline extends OperationOutline>(
  outline: Outline,
  { filter = '', depth = Infinity }: ExcerptOptions,
): Outline {
  const matches = matcherOf(filter);
  const select = (members: readonly Member[]): Member[] =>
    members.flatMap((member) => {
      if (matches(`${member.key ?? ''} ${member.type ?? ''}`)) return cut(member, depth);
      const inner = select(member.members ?? []);
      return inner.length > 0 ? { ...member, members: inner } : [];
    });

  const message = ({ body, headers, attachments }: MessageOutline): MessageOutline => {
    const [only, other] = body;
    // A lone part is the value itself, so the levels start inside it.
    const unwrapped = only?.members && !only.rank && !other;
    return {
      body: unwrapped ? [{ ...only, members: select(only.members!) }] : select(body),
      headers: select(headers),
      attachments: attachments.filter(({ name }) => matches(name)),
    };
  };
  const { request, response, faults } = outline;
  return {
    ...outline,
    request: request && message(request),
    response: response && message(response),
    faults: faults
      ?.map(({ name, detail }) => ({ name, detail: select(detail) }))
      .filter(({ detail }) => detail.length > 0),
  };
}
