import { ANY_ONE, ANY_RUN, type Pattern } from '../../../protocol/filter/like.ts';
import { foldText } from '../../../protocol/text.ts';
import { patternsOf, type TextTest } from './plain-match.ts';

export type Verdict = 'match' | 'miss' | 'unsure';

/** Judges the UTF-8 text from `start` up to `end`. */
export type Judge = (bytes: Uint8Array, start: number, end: number) => Verdict;

/** A state is a small integer with a bit for each number of a pattern's characters that may have matched so far. */
const MAX_POSITIONS = 29;
const CODE_POINT_COUNT = 0x110000;

// What a character does, where that is not a set of positions. Those are never negative, and never 0.
const NOT_YET_SEEN = 0;
const IS_IGNORED = -1;
const NEEDS_CONTEXT = -2;

/** Letters that join the one before them when text is composed again: Hangul's vowels and finals, and one of Kirat Rai. */
const JOINS_PREVIOUS = /[\u1160-\u11ff\u{16d67}-\u{16d68}]/u;

interface Outline {
  /** The characters that fit at each position. */
  positions: Set<Pattern[number]>[];
  /** The states in which any character may pass. */
  runs: number;
  /** If not, text that fits may still fail the test. */
  isExact: boolean;
}

function outlineOfOne(pattern: Pattern): Outline {
  const positions: Outline['positions'] = [];
  let runs = 0;
  for (const part of pattern) {
    if (part === ANY_RUN) runs |= 1 << positions.length;
    else if (positions.length < MAX_POSITIONS) positions.push(new Set([part]));
    else return { positions, runs: runs | (1 << MAX_POSITIONS), isExact: false };
  }
  return { positions, runs, isExact: true };
}

/** A list has no wildcards, and each of its needles starts with characters that some needle has in those places. */
function outlineOfList(patterns: Pattern[]): Outline {
  const length = Math.min(MAX_POSITIONS, ...patterns.map((pattern) => pattern.length));
  const positions = Array.from({ length }, (_, at) => new Set(patterns.flatMap((pattern) => pattern[at] ?? [])));
  return { positions, runs: 1 << length, isExact: false };
}

function effectOf(codePoint: number, { positions }: Outline, options: string): number {
  const character = String.fromCodePoint(codePoint);
  const [folded, another] = foldText(character, options);
  if (folded === undefined) return IS_IGNORED;
  if (another !== undefined || JOINS_PREVIOUS.test(character)) return NEEDS_CONTEXT;
  // No character leads to state 0, so its bit can show that this one has been seen.
  return positions.reduce((bits, fit, at) => (fit.has(folded) || fit.has(ANY_ONE) ? bits | (2 << at) : bits), 1);
}

const LEAST_CODE_POINT_BY_LENGTH = [0, 0, 0x80, 0x800, 0x10000];

/** -1 for bytes that are not UTF-8. */
function codePointAt(bytes: Uint8Array, at: number, length: number): number {
  const lead = bytes[at] ?? 0;
  if (lead < 0xc2 || lead > 0xf4) return -1;
  let codePoint = lead & (0xff >> (length + 1));
  for (let step = 1; step < length; step++) {
    const byte = bytes[at + step] ?? 0;
    if ((byte & 0xc0) !== 0x80) return -1;
    codePoint = (codePoint << 6) | (byte & 0x3f);
  }
  const isSurrogate = codePoint >= 0xd800 && codePoint <= 0xdfff;
  const isInRange = codePoint >= (LEAST_CODE_POINT_BY_LENGTH[length] ?? 0) && codePoint < CODE_POINT_COUNT;
  return isInRange && !isSurrogate ? codePoint : -1;
}

/** Runs a test over stored bytes without making a string of them. Each distinct character is folded only once. */
export function createJudge(test: TextTest): Judge {
  const patterns = patternsOf(test);
  const outline = patterns.length === 1 ? outlineOfOne(patterns[0] ?? []) : outlineOfList(patterns);
  const { runs } = outline;
  const complete = 1 << outline.positions.length;
  const settled = complete & runs;
  const ifFitting: Verdict = outline.isExact ? 'match' : 'unsure';
  const effects = new Int32Array(CODE_POINT_COUNT);

  function learn(codePoint: number): number {
    const effect = effectOf(codePoint, outline, test.options);
    effects[codePoint] = effect;
    return effect;
  }

  return (bytes, start, end) => {
    let state = 1;
    for (let at = start; at < end; ) {
      const lead = bytes[at] ?? 0;
      const length = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
      const codePoint = length === 1 ? lead : codePointAt(bytes, at, length);
      if (codePoint < 0) return 'unsure';
      at += length;
      const known = effects[codePoint] ?? NOT_YET_SEEN;
      const effect = known === NOT_YET_SEEN ? learn(codePoint) : known;
      if (effect === NEEDS_CONTEXT) return 'unsure';
      if (effect === IS_IGNORED) continue;
      // Only now is it certain that the character before did not join this one.
      if (state === 0) return 'miss';
      if (state & settled) return ifFitting;
      state = ((state << 1) & effect) | (state & runs);
    }
    return state & complete ? ifFitting : 'miss';
  };
}
