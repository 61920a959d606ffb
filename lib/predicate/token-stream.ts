import { UNSUPPORTED } from './keywords.ts';
import { PredicateError } from './predicate-error.ts';
import { keywordOf, type Token, tokenize } from './tokens.ts';

export type TokenStream = ReturnType<typeof createTokenStream>;

function explain(token: Token, next: Token, expected: string): string {
  const keyword = keywordOf(token);
  if (UNSUPPORTED.has(keyword)) return `${keyword} is not supported. ${UNSUPPORTED.get(keyword)}`.trim();
  if (token.kind === 'end') return `Expected ${expected}`;
  if (token.kind === 'open-string') return 'This text lacks its closing quote';
  if (token.kind === 'word' && keywordOf(next) === '(') return `Functions such as ${token.text}() are not supported`;
  if (token.kind === 'stray' && /^[%$]./.test(token.text))
    return `${token.text} is not supported. Type the value itself.`;
  if (token.kind !== 'string' && /^[-+*/]/.test(token.text))
    return 'Arithmetic is not supported. A date goes in quotes.';
  return `Expected ${expected}, not ${token.text}`;
}

export function createTokenStream(source: string) {
  const tokens = tokenize(source);
  const end: Token = { kind: 'end', text: '', start: source.length, end: source.length };
  let position = 0;
  const peek = (ahead = 0) => tokens[position + ahead] ?? end;
  const take = () => tokens[position++] ?? end;

  return {
    peek,
    take,
    /** Takes the next token if it is one of these words or symbols. */
    accept: (...keywords: string[]) => (keywords.includes(keywordOf(peek())) ? take() : undefined),
    /** The error for finding the next token where `expected` should be. */
    unexpected: (expected: string) => new PredicateError(peek(), explain(peek(), peek(1), expected)),
  };
}
