import type { Span } from './predicate-error.ts';

export interface Token extends Span {
  /** `stray` is a character that starts no token; `open-string` lacks its closing quote. */
  kind: 'word' | 'number' | 'string' | 'open-string' | 'options' | 'symbol' | 'stray' | 'end';
  /** A string's content, or else the token as typed. */
  text: string;
}

// Smart punctuation turns quotes either way, and differently in each language.
const CLOSERS = new Map(
  Object.entries({ '"': '"', "'": "'", '“”„': '“”"', '‘’‚': "‘’'", '«»': '«»' }).flatMap(([openers, closers]) =>
    [...openers].map((opener) => [opener, closers] as const),
  ),
);
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };
const SPELLINGS: Record<string, string> = { '≠': '!=', '≤': '<=', '≥': '>=' };

const PATTERNS: [Token['kind'], RegExp][] = [
  // An object's URI can be nothing else, so it needs no quotes.
  ['string', /x-coredata:\/\/[^\s,(){}]*/iy],
  ['number', /[-−+]?(0x[\da-f]+|(\d+\.?\d*|\.\d+)(e[+-]?\d+)?)/iy],
  ['word', /[\p{L}_#@][\p{L}\p{N}\p{M}_#@.]*/uy],
  ['options', /\[[^\]]*\]/y],
  ['symbol', /==|!=|<>|<=|>=|=<|=>|&&|\|\||[=<>!(){},≠≤≥]/y],
  ['stray', /[%$][\w@]*|./suy],
];

function readString(source: string, start: number, closers: string): Token {
  let text = '';
  for (let at = start + 1; at < source.length; at++) {
    const character = source.charAt(at);
    if (closers.includes(character)) return { kind: 'string', text, start, end: at + 1 };
    const [sequence, hex, escaped = ''] =
      (character === '\\' && /^(?:u([\da-f]{4})|(.))/is.exec(source.slice(at + 1, at + 6))) || [];
    if (sequence === undefined) text += character;
    else if (hex) text += String.fromCharCode(Number.parseInt(hex, 16));
    // An unknown escape keeps its backslash, so that `\*` reaches LIKE.
    else text += ESCAPES[escaped] ?? (escaped === '\\' || CLOSERS.has(escaped) ? escaped : `\\${escaped}`);
    at += sequence?.length ?? 0;
  }
  // Typing often leaves a straight quote at one end and a smart one at the other.
  const smartEnd = closers === '"' ? readString(source, start, '“”') : undefined;
  return smartEnd ?? { kind: 'open-string', text, start, end: source.length };
}

function readToken(source: string, start: number): Token {
  const closers = CLOSERS.get(source.charAt(start));
  if (closers) return readString(source, start, closers);
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = start;
    const [text] = pattern.exec(source) ?? [];
    if (text)
      return { kind, text: kind === 'symbol' ? (SPELLINGS[text] ?? text) : text, start, end: start + text.length };
  }
  return { kind: 'end', text: '', start, end: start };
}

/** Never fails, so that half-typed text can be completed. The last token is always `end`. */
export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  const space = /[\s\p{Cf}]*/uy;
  while (tokens.at(-1)?.kind !== 'end') {
    space.lastIndex = tokens.at(-1)?.end ?? 0;
    space.exec(source);
    tokens.push(readToken(source, space.lastIndex));
  }
  return tokens;
}

/** A word or symbol in upper case, for matching keywords; empty for anything else. */
export function keywordOf(token: Token | undefined): string {
  return token?.kind === 'word' || token?.kind === 'symbol' ? token.text.toUpperCase() : '';
}
