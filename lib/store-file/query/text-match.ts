import { matchesLike } from '../../protocol/filter/like.ts';
import { foldText } from '../../protocol/text.ts';
import type { Database } from '../database.ts';
import type { Condition } from './condition.ts';
import { asBytes, decodeText, encodeText } from './stored-text.ts';

const MATCHERS = {
  equals: (text: string, needle: string) => text === needle,
  contains: (text: string, needle: string) => text.includes(needle),
  beginsWith: (text: string, needle: string) => text.startsWith(needle),
  endsWith: (text: string, needle: string) => text.endsWith(needle),
  like: matchesLike,
};

const FOLDINGS = ['', 'c', 'd', 'cd'];

const functionName = (matcher: string, options: string) => `cdb_${matcher}_${[...options].sort().join('')}`;

/** SQLite's own LIKE knows neither diacritics nor case beyond ASCII. */
export function defineTextFunctions(database: Database): void {
  for (const [matcher, matches] of Object.entries(MATCHERS)) {
    for (const options of FOLDINGS) {
      database.defineFunction(functionName(matcher, options), (text, needle) =>
        Number(
          text instanceof Uint8Array &&
            needle instanceof Uint8Array &&
            matches(foldText(decodeText(text), options), decodeText(needle)),
        ),
      );
    }
  }
}

/** False for NULL. `options` holds `c` to ignore case and `d` to ignore diacritics. */
export function textMatch(
  expression: string,
  matcher: keyof typeof MATCHERS,
  needle: string,
  options: string,
): Condition {
  return {
    sql: `${functionName(matcher, options)}(${asBytes(expression)}, ?)`,
    parameters: [encodeText(foldText(needle, options))],
  };
}
