import { matchesLike } from '../../protocol/filter/like.ts';
import { foldText } from '../../protocol/text.ts';
import type { Database, SqlValue } from '../database.ts';
import type { Condition } from './condition.ts';
import { asBytes, decodeText } from './stored-text.ts';

const MATCHERS = {
  equals: (text: string, needle: string) => text === needle,
  contains: (text: string, needle: string) => text.includes(needle),
  beginsWith: (text: string, needle: string) => text.startsWith(needle),
  endsWith: (text: string, needle: string) => text.endsWith(needle),
  like: matchesLike,
};

// Well within SQLite's limit on a pattern.
const MAX_PATTERN_LENGTH = 1000;
const FOLDINGS = ['', 'c', 'd', 'cd'];

const functionName = (matcher: string, options: string) => `cdb_${matcher}_${[...options].sort().join('')}`;

/** SQLite's own LIKE knows neither diacritics nor case beyond ASCII. The needle comes as JSON, which spells out a NUL. */
export function defineTextFunctions(database: Database): void {
  for (const [matcher, matches] of Object.entries(MATCHERS)) {
    for (const options of FOLDINGS) {
      let last = { json: '""' as SqlValue, needle: '' };
      database.defineFunction(functionName(matcher, options), (stored, json) => {
        if (json !== last.json) last = { json, needle: JSON.parse(String(json)) };
        const text = stored instanceof Uint8Array ? decodeText(stored) : stored;
        return Number(text !== null && matches(foldText(String(text), options), last.needle));
      });
    }
  }
}

/** The pattern with which LIKE gives the right answer for ASCII text, if there is one. */
function likePattern(matcher: keyof typeof MATCHERS, needle: string, options: string): string | undefined {
  if (matcher === 'like' || !options.includes('c') || needle.length > MAX_PATTERN_LENGTH || needle.includes('\0')) {
    return undefined;
  }
  const [start, end] = [
    ['contains', 'endsWith'],
    ['contains', 'beginsWith'],
  ].map((open) => (open.includes(matcher) ? '%' : ''));
  return start + needle.replace(/[\\%_]/g, '\\$&') + end;
}

/** Never true for NULL. `options` holds `c` to ignore case and `d` to ignore diacritics. */
export function textMatch(
  expression: string,
  matcher: keyof typeof MATCHERS,
  needle: string,
  options: string,
): Condition {
  const folded = foldText(needle, options);
  const exactTest = (text: string) => `${functionName(matcher, options)}(${text}, ?)`;
  const pattern = likePattern(matcher, folded, options);
  // A subquery would run once for each mention, which costs more than it saves.
  if (pattern === undefined || expression.startsWith('(')) {
    return { sql: exactTest(asBytes(expression)), parameters: [JSON.stringify(folded)] };
  }
  // A call into JavaScript costs far more than a LIKE, so only text with a NUL or more than ASCII makes one.
  // It crosses quicker as a string, but would then stop at a NUL.
  const text = `iif(instr(${asBytes(expression)}, x'00'), ${asBytes(expression)}, ${expression})`;
  const like = `${expression} LIKE ?${pattern.includes('\\') ? " ESCAPE '\\'" : ''}`;
  return {
    sql: `iif(length(${expression}) < octet_length(${expression}), ${exactTest(text)}, ${like})`,
    parameters: [JSON.stringify(folded), pattern],
  };
}
