// Puts together what was wrapped: at spaces by an editor, or anywhere by a terminal's edge.

import { MAX_LINE_LENGTH } from './shapes.ts';
import { isStatement } from './statement.ts';

const KEYWORDS =
  'SELECT|DISTINCT|FROM|WHERE|AND|OR|NOT|IN|IS|NULL|LIKE|GLOB|BETWEEN|ORDER|GROUP|BY|HAVING|LIMIT|OFFSET|ASC|DESC|COLLATE|LEFT|OUTER|INNER|CROSS|JOIN|ON|AS|UNION|ALL|EXISTS|CASE|WHEN|THEN|ELSE|END|INSERT|REPLACE|INTO|VALUES|UPDATE|FAIL|IGNORE|SET|DELETE|COUNT|MIN|MAX|SUM|AVG|TOTAL|IFNULL|BEGIN|EXCLUSIVE|COMMIT|TBL_NAME|SQLITE_MASTER';
const KEYWORD = new RegExp(`^(${KEYWORDS})$`);
const WORD = new RegExp(
  `^(${KEYWORDS}|t\\d+|\\d+|Z[A-Z\\d_]+|A(CHANGE|TRANSACTION|NSCK)[A-Z]*|REFLEXIVE|NSCo\\w+|_Z_intarray\\d+)$`,
);
const GOES_ON =
  /^\s*((FROM|WHERE|AND|OR|IN|IS|NOT|LIKE|BETWEEN|ORDER|GROUP|HAVING|LIMIT|OFFSET|ASC|DESC|COLLATE|LEFT|JOIN|ON|VALUES|SET)\b|t\d+\b|[,)]|[=<>]+( |$)(?![=<>]))|\bt\d+\.Z|[=<>(,] ?\?/;
const ENDS_OPEN =
  /([,(=<>.]|\b(SELECT|FROM|WHERE|AND|OR|NOT|IN|IS|LIKE|BETWEEN|ORDER|GROUP|BY|LIMIT|OFFSET|COLLATE|LEFT|OUTER|JOIN|ON|INSERT|INTO|VALUES|UPDATE|SET|DELETE)|^)\s*$/;

/** No statement can end as this does. */
export function isUnfinished(sql: string): boolean {
  if (ENDS_OPEN.test(sql.slice(-40)) || sql.split('(').length > sql.split(')').length) return true;
  return sql.startsWith('SELECT') && sql.includes('t0') && !/\bFROM\b[^.]*\bt\d/.test(sql);
}

/** Joins the next line to a statement that was wrapped at a space. Undefined if that line is the app's own output. */
export function continued(sql: string, line: string): string | undefined {
  if (sql === '') return isStatement(line.trimStart()) ? line.trimStart() : undefined;
  if (/^pragma\s*$/.test(sql)) return `${sql} ${line}`;
  if (!/^[\w\s.,()?=<>!*+|"'-]+$/.test(line) || !/[\w?),]/.test(line)) return undefined;
  const words = line.replace(/'[^']*'|"[^"]*"/g, '').match(/\w+/g) ?? [];
  const isSql = words.every((word) => WORD.test(word));
  return isSql && (GOES_ON.test(line) || isUnfinished(sql)) ? `${sql} ${line}` : undefined;
}

const EDGE = { least: 40, most: 400, usual: [72, 80, 100, 120, 132] };
const NEW_ENTRY = /^\s*(\d{4}-\d\d-\d\d[ T]\d|CoreData: )|^(sql|annotation|details): /;
const WHOLE_WORD = new RegExp(
  `^(${KEYWORDS}|t\\d+(\\.Z\\w+)?|NSCo(reData|llate)[A-Za-z]+|_Z_intarray\\d|CoreData|com\\.apple\\.coredata|annotation|details|connection|execution|fetch|time|fulfilled|database|sqlite|pragma|\\d\\.\\d{4}s)$|^Z[A-Z\\d_]+$`,
);

/** Whether one of Core Data's words lies across the end of `line`. */
function isCutInAWord(line: string, next: string): boolean {
  if (!/^[\w.]/.test(next)) return false;
  const [start = '', end = ''] = [/[\w.]*$/.exec(line.slice(-80))?.[0], /^[\w.]*/.exec(next)?.[0]];
  if (start === '' || end === '' || !WHOLE_WORD.test(start + end)) return false;
  if (!/^(t\d+\.)?Z./.test(start)) return true;
  // A column's name may be whole, and what follows may be a keyword or the app's own word in capitals.
  if (/^t\d/.test(end) || (KEYWORD.test(end) && !/^\w+( ?[,)=<>]| FROM )/.test(next))) return false;
  return /\bt\d\b|\?|,| FROM /.test(next) || start.endsWith('_') || EDGE.usual.includes(line.length);
}

/** A log's first lines wait until one of them shows where the edge is. */
const MAX_WAITING_LINES = 2000;

/** A statement may end at the very edge, and the app's own output come next. */
function isRestOf(statement: string, line: string, isFull: boolean): boolean {
  if (statement.includes('sql: SELECT') && /(^|. )[A-Z]?[a-z]{3,}( |$)/.test(line.slice(1))) return false;
  if (!/\? ?$/.test(statement) || !/^[\w-]/.test(line)) return true;
  // The edge may cut its last word too.
  return isFull ? GOES_ON.test(line) : continued(statement.slice(statement.indexOf('sql: ') + 5), line) !== undefined;
}

type OnLine = (line: string, isCut: boolean, number: number) => void;

/**
 * Passes lines on, with those that a terminal cut at its edge made whole. No line is longer than that edge, and a word
 * that lies across the end of the longest gives it away.
 */
export function createRejoiner(onLine: OnLine) {
  let [longest, isEdge, previous] = [0, false, ''];
  const waiting: Parameters<OnLine>[] = [];
  let held: { whole: string; number: number } | undefined;

  const isFull = ({ length }: string) => length === longest && length >= EDGE.least && length <= EDGE.most;
  const canFollowCut = (line: string) => line.length <= longest && !NEW_ENTRY.test(line);

  function release(): void {
    if (held) onLine(held.whole, false, held.number);
    held = undefined;
  }

  function goesOn(whole: string, line: string): boolean {
    if (!isEdge || whole.length > MAX_LINE_LENGTH || !canFollowCut(line)) return false;
    return !whole.includes('sql: ') || isRestOf(whole, line, isFull(line));
  }

  function pass(line: string, isCut: boolean, number: number): void {
    const start = held && goesOn(held.whole, line) ? held.whole : undefined;
    if (start === undefined) release();
    const whole = start === undefined ? line : start + line;
    held = isFull(line) ? { whole, number } : undefined;
    if (!held) onLine(whole, isCut, number);
  }

  function catchUp(): void {
    if (waiting.length > 0) for (const each of waiting.splice(0)) pass(...each);
  }

  return {
    /** Passes on the lines that wait, other than a last one that may have been cut. */
    catchUp,
    hasFoundEdge: () => isEdge,
    flush(): void {
      catchUp();
      release();
    },
    add(line: string, isCut: boolean, number: number): void {
      isEdge ||= isFull(previous) && canFollowCut(line) && isCutInAWord(previous, line);
      if (line.length > longest) [longest, isEdge] = [line.length, false];
      previous = line;
      if (!isEdge && number <= MAX_WAITING_LINES && longest <= EDGE.most) waiting.push([line, isCut, number]);
      else {
        catchUp();
        pass(line, isCut, number);
      }
    },
  };
}
