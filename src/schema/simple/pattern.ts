import { xspattern } from '../../support/libraries/lazy.js';
import { DEEPEST } from '../compile/measure.js';
import { ContentModel, type State } from '../content-model.js';
import type { ElementDeclaration, Particle } from '../model.js';
import { isQuantifier, piecesOf } from './pattern-syntax.js';

type Test = (text: string) => boolean;

/** How far a pattern has got in the start of a text. */
export interface Progress {
  readonly state: State<string>;
  readonly length: number;
}

/** Whether a whole text matches. `advance` takes a piece of one, and gives nothing once no match is possible. */
export type Matcher = Test & { advance(from: Progress | undefined, text: string): Progress | undefined };

/** Beyond ASCII, this many characters have their classes remembered. */
const KEPT_CHARACTERS = 8192;
const COUNTS: Readonly<Record<string, string>> = { '?': '0,1', '*': '0,', '+': '1,' };

/** The classes that some characters are in, and where such a character leads from each state. */
interface Letter {
  readonly classes: ReadonlySet<string>;
  readonly next: Map<State<string>, State<string>>;
}

/**
 * Compiles an XML Schema pattern; throws if it is not one. A pattern is a content model whose elements
 * are characters, so the same automaton runs it: in linear time, with no stack, and without unrolling `{0,4000}`.
 */
export function compilePattern(pattern: string): Matcher {
  const pieces = piecesOf(pattern);
  if (pieces.join('') !== pattern) throw new Error(`write it as ${pieces.join('')}`);
  const tests = new Map<string, Test>();
  const particle = parse(pieces, (source) => tests.has(source) || tests.set(source, characterTest(source)));
  const [shortest, longest] = lengthsOf(particle);
  const model = new ContentModel(withoutCount(particle), (leaf) => (leaf.kind === 'element' ? leaf.element.name : ''));
  const letters = new Map<string, Letter>();
  const ascii = new Array<Letter | undefined>(128).fill(undefined);
  const others = new Map<number, Letter>();

  const letterOf = (code: number): Letter => {
    const classes = [...tests.keys()].filter((source) => tests.get(source)!(String.fromCodePoint(code)));
    const key = classes.join('\0');
    if (!letters.has(key)) letters.set(key, { classes: new Set(classes), next: new Map() });
    const letter = letters.get(key)!;
    if (code < 128) ascii[code] = letter;
    else if (others.size < KEPT_CHARACTERS) others.set(code, letter);
    return letter;
  };

  const step = (state: State<string>, letter: Letter): State<string> => {
    const next = model.stateOf(state.moves.flatMap((move) => (letter.classes.has(move.target) ? move.rests : [])));
    if (state.kept && next.kept) letter.next.set(state, next);
    return next;
  };

  const advance: Matcher['advance'] = (from, text) => {
    let state = from?.state ?? model.start;
    let length = from?.length ?? 0;
    for (let i = 0; i < text.length; i++) {
      if (state.moves.length === 0 || ++length > longest) return undefined;
      const code = text.codePointAt(i)!;
      if (code > 0xffff) i++;
      const letter = (code < 128 ? ascii[code] : others.get(code)) ?? letterOf(code);
      state = letter.next.get(state) ?? step(state, letter);
    }
    // Once no count is left to meet, texts of all lengths have come equally far, and a search need try only one.
    if (longest === Infinity) length = Math.min(length, shortest);
    return state.canEnd || state.moves.length > 0 ? { state, length } : undefined;
  };

  const matches: Test = (text) => {
    const end = advance(undefined, text);
    return end !== undefined && end.state.canEnd && end.length >= shortest;
  };
  return Object.assign(matches, { advance });
}

/** The least and the most characters that a particle matches. */
function lengthsOf(particle: Particle): [number, number] {
  const parts = 'particles' in particle ? particle.particles.map(lengthsOf) : [[1, 1] as const];
  const [least, most] = parts.reduce(
    (a, b) => (particle.kind === 'choice' ? [Math.min(a[0], b[0]), Math.max(a[1], b[1])] : [a[0] + b[0], a[1] + b[1]]),
    particle.kind === 'choice' ? [Infinity, 0] : [0, 0],
  );
  return [least * particle.min, most && most * particle.max];
}

/** In `\S.{0,4000}` the text's length does the counting, which spares the automaton a state for each count. */
function withoutCount(pattern: Particle): Particle {
  const [branch, other] = 'particles' in pattern ? pattern.particles : [];
  if (other || branch?.kind !== 'sequence') return pattern;
  const isRigid = (particle: Particle): boolean => new Set(lengthsOf(particle)).size === 1;
  const [elastic, second] = branch.particles.filter((member) => !isRigid(member));
  if (!elastic || second || !isRigid({ ...elastic, min: 1, max: 1 })) return pattern;
  return {
    ...branch,
    particles: branch.particles.map((one) => (one === elastic ? { ...one, min: 0, max: Infinity } : one)),
  };
}

/** xspattern knows Unicode's blocks and categories, and XML's name characters. */
function characterTest(source: string): Test {
  if (/^(?:[^.[\\]|\\[^a-z\d])$/iu.test(source)) return (char) => char === source.replace(/^\\/, '');
  return xspattern().compile(source);
}

function parse(pieces: readonly string[], onClass: (source: string) => unknown): Particle {
  let at = 0;

  const choice = (depth: number): Particle => {
    if (depth > DEEPEST) throw new Error(`groups are nested more than ${DEEPEST} deep`);
    const branches: Particle[][] = [[]];
    while (at < pieces.length && pieces[at] !== ')') {
      const piece = pieces[at++]!;
      if (piece === '|') branches.push([]);
      else branches.at(-1)!.push(...counted(piece === '(' ? choice(depth + 1) : character(piece)));
    }
    if ((pieces[at++] === ')') !== depth > 0) throw new Error('its brackets do not pair up');
    const particles = branches.map((members): Particle => ({ kind: 'sequence', min: 1, max: 1, particles: members }));
    return { kind: 'choice', min: 1, max: 1, particles };
  };

  const character = (source: string): Particle => {
    if (isQuantifier(source)) throw new Error(`"${source}" has nothing to repeat`);
    onClass(source);
    return { kind: 'element', min: 1, max: 1, element: { name: source } as ElementDeclaration };
  };

  const counted = (term: Particle): Particle[] => {
    if (!isQuantifier(pieces[at])) return [term];
    const quantifier = pieces[at++]!;
    const [least, most = least] = (COUNTS[quantifier] ?? quantifier.slice(1, -1)).split(',');
    const [min, max] = [Number(least), Number(most || Infinity)];
    if (min > max) throw new Error(`${quantifier} counts down`);
    return max === 0 ? [] : [{ ...term, min, max }];
  };

  return choice(0);
}
