// Finds Core Data's messages among a log's lines, whatever comes before them and however they were wrapped.

import { CONSOLE_NOTE } from '../../protocol/log.ts';
import { formatCount, formatQuantity } from '../../values/table/count-text.ts';
import { abridge } from '../../values/text.ts';
import { createErrorCollector } from '../errors/collector.ts';
import { createLineSplitter } from './lines.ts';
import { LOGGING_IS_OFF, type LogReader, type LogSummary, MAX_LINE_LENGTH } from './shapes.ts';
import { isStatement } from './statement.ts';
import { createTally, detached, type Tally } from './tally.ts';
import { continued, createRejoiner } from './wrapping.ts';

const LABEL = 'CoreData: ';
/** People drop the label, and Xcode has put a category in its place. */
const BARE_KIND = /(?:^|[\s\]:])(sql|annotation|details):(?: |$)/;
const OTHER_SIGNS = /\[com\.apple\.coredata:|\[(error|warning|debug|fault)\] \1: |CoreData\+CloudKit: /;
/** Without the label, this tells Core Data's statements from those of another library. */
const OWN_STATEMENT = /\bZ_?[A-Z\d]{2}|\bt0\b|^(pragma |BEGIN EXCLUSIVE|COMMIT|ROLLBACK|SELECT TBL_NAME)/;
const TIME = /(?:(\d{4}-\d\d-\d\d)[ T])?(\d\d):(\d\d):(\d\d(?:\.\d+)?)/;
const THREAD = /\[\d+:(\w+)\]| (0x[\da-f]+) /;
const OBJECT_ID = /x-coredata:\/\/([\w-]*)\/([^/\s>]+)\//;
const MAY_BE_JSON = /^\s*(\{|"event)/;
const JSON_MESSAGE = /"eventMessage" ?: ?("(?:[^"\\]|\\.)*")/;
const JSON_FACTS = [/"timestamp" ?: ?"([^"]*)"/, /"threadID" ?: ?(\d+)/];
/** From level 3, a line for each object follows a fetch. */
const DUMPED_OBJECT = /^\s*"(<\w+: )?0x[\da-f]+/;
const SAMPLES = { count: 50, length: 500 };
const MAX_WRAPS = 4;
const MAX_PREFIX = 300;
/** A line that was wrapped before its message began. */
const ONLY_PREFIX = /(CoreData:|\[(com\.apple\.coredata:)?(sql|annotation|details)\]) ?$/;

const TOTAL = /^total fetch execution time: +([\d.]+)s +for +(\d+) +row/;
const COUNT_TOTAL = /^total count request execution time: +([\d.]+)s/;
const STEP_TIME = /^sql (connection fetch|execution) time: +([\d.]+)s/;
const OBJECT_FAULT = /^fault fulfilled from database/;
const TO_MANY_FAULT = /^to-many relationship fault +"?(\w+)"? +(for|fulfilled)/;
const PREFETCH = /^Prefetching with key +'([\w.]+)'/;
const CONNECTING = /^Connecting to sqlite database file at +"(.*)"/;
const FETCH_USING = /^fetch using NSSQLiteStatement +<\w+> +on entity +'([^']+)'/;
const SAYS_NOTHING_NEW =
  /^(Bound intarray|count request|Prefetching from join table|Disconnecting from sqlite|(getting|updating) max pk)/;

/** False if it is not understood. Unless it `isWhole`, a fault's annotation waits for its object ID. */
function readAnnotation(text: string, tally: Tally, isWhole: boolean): boolean {
  const step = STEP_TIME.exec(text);
  if (step) {
    if (step[1] === 'execution') tally.executionTime(Number(step[2]) || 0);
    else tally.connectionTime(Number(step[2]) || 0);
    return true;
  }
  const total = TOTAL.exec(text) ?? COUNT_TOTAL.exec(text);
  if (total) {
    tally.total(Number(total[1]) || 0, total[2] === undefined ? undefined : Number(total[2]));
    return true;
  }
  const fault = TO_MANY_FAULT.exec(text) ?? OBJECT_FAULT.exec(text);
  if (fault) {
    const id = OBJECT_ID.exec(text);
    if (!id && !isWhole) return false;
    tally.name('storeUuids', id?.[1]);
    tally.name('entities', id?.[2]);
    tally.faulted(id?.[2], fault[1]);
    return true;
  }
  const key = PREFETCH.exec(text)?.[1];
  const path = CONNECTING.exec(text)?.[1];
  const entity = FETCH_USING.exec(text)?.[1];
  if (key) tally.prefetched(key);
  if (entity) tally.fetchedEntity(entity);
  tally.name('entities', entity);
  tally.name('storePaths', path);
  return Boolean(key ?? path ?? entity) || SAYS_NOTHING_NEW.test(text);
}

function hashOf(text: string): number {
  let hash = text.length;
  for (let at = 0; at < text.length; at++) hash = (Math.imul(hash, 31) + text.charCodeAt(at)) | 0;
  return hash;
}

/** A line of `log --style ndjson`, as the lines that the other styles would give. */
function linesInJson(line: string): string[] | undefined {
  const quoted = JSON_MESSAGE.exec(line)?.[1];
  if (quoted === undefined) return undefined;
  const [time = '', thread = '0'] = JSON_FACTS.map((pattern) => pattern.exec(line)?.[1]);
  try {
    return `${time} [0:${thread}] ${JSON.parse(quoted)}`.split('\n');
  } catch {
    return undefined;
  }
}

/** A message that the next line may go on with. */
interface Pending {
  isStatement: boolean;
  text: string;
  /** An annotation with the lines after it, joined with and without spaces. */
  readings: string[];
  line: string;
  number: number;
  isLabelled: boolean;
  isCut: boolean;
  time: number | undefined;
}

function newCounts() {
  return {
    tally: createTally(),
    errors: createErrorCollector(),
    samples: new Map<string, LogSummary['unreadSamples'][number]>(),
    failures: [] as string[],
    lines: 0,
    unread: 0,
    cut: 0,
    dropped: 0,
    isBinary: false,
  };
}

export function createLogReader(): LogReader {
  let counts = newCounts();
  let pending: Pending | undefined;
  let prefixAlone = '';
  let receivedAt: number | undefined;
  let day = { text: '', start: 0 };
  let isWrapped = false;
  let lineNumber = 0;
  /** The last prefix, from its thread on. Most lines repeat it. */
  let threadMark = '';

  function leaveUnread(line: string, number: number): void {
    counts.unread++;
    if (counts.samples.size >= SAMPLES.count) return;
    const text = abridge(line.trim(), SAMPLES.length);
    const key = text.replace(/0x\w+|\d+/g, '');
    if (!counts.samples.has(key)) counts.samples.set(detached(key), { line: number, text: detached(text) });
  }

  function settle(): void {
    if (!pending) return;
    const { text, line, number, isLabelled, isCut, time } = pending;
    const isSql = pending.isStatement;
    pending = undefined;
    if (isSql ? isStatement(text) : readAnnotation(text, counts.tally, true)) {
      if (isSql && (isLabelled || OWN_STATEMENT.test(text))) counts.tally.statement(text, isCut, time);
    } else if (isLabelled) leaveUnread(line, number);
  }

  /** Whether the line was the rest of the pending message. */
  function goesOn(message: Pending, line: string): boolean {
    if (message.isCut || message.text.length > MAX_LINE_LENGTH) return false;
    if (!message.isStatement) {
      message.readings = message.readings.flatMap((start) => [start + line.trim(), `${start} ${line.trim()}`]);
      const isRead = message.readings.some((text) => readAnnotation(text.trim(), counts.tally, false));
      if (isRead) pending = undefined;
      return isRead;
    }
    const text = continued(message.text, line);
    if (text === undefined) return false;
    message.text = text;
    isWrapped = true;
    return true;
  }

  function timeIn(prefix: string): number | undefined {
    const found = TIME.exec(prefix);
    if (!found) return receivedAt;
    const date = found[1] ?? '';
    if (date !== day.text) day = { text: detached(date), start: Date.parse(date) || 0 };
    return day.start + Math.round(1000 * (3600 * Number(found[2]) + 60 * Number(found[3]) + Number(found[4])));
  }

  function turnToThreadIn(prefix: string): void {
    const thread = THREAD.exec(prefix);
    if (!thread) return;
    threadMark = prefix.slice(thread.index);
    counts.tally.turnTo(thread[1] ?? thread[2] ?? '');
  }

  /** `start` is where the kind begins. False if that is no kind of the SQL log's. */
  function readMessage(line: string, start: number, isLabelled: boolean, isCut: boolean): boolean {
    const isSql = line.startsWith('sql:', start);
    const isAnnotation = !isSql && line.startsWith('annotation:', start);
    if (!isSql && !isAnnotation && !line.startsWith('details:', start)) return false;
    settle();
    const prefix = start > LABEL.length ? line.slice(0, start) : '';
    if (prefix !== '' && prefix.slice(-threadMark.length) !== threadMark) turnToThreadIn(prefix);
    const colon = line.indexOf(':', start);
    const text = line.slice(colon + (line[colon + 1] === ' ' ? 2 : 1)).trimStart();
    if (!isSql && !isAnnotation) {
      if (text.startsWith('SQLite bind[')) counts.tally.value(hashOf(text));
      else if (isLabelled && !text.startsWith('SQLite:')) leaveUnread(line, lineNumber);
      return true;
    }
    if (isAnnotation && (readAnnotation(text, counts.tally, false) || counts.errors.take(line))) return true;
    const time = isSql && prefix !== '' ? timeIn(prefix) : receivedAt;
    const readings = isSql ? [] : [text];
    pending = { isStatement: isSql, text, readings, line, number: lineNumber, isLabelled, isCut, time };
    return true;
  }

  function readNote(note: string): void {
    if (note.startsWith('dropped ')) counts.dropped += Number.parseInt(note.slice('dropped '.length), 10) || 0;
    else counts.failures = [detached(abridge(note.replace(/^failed /, ''), SAMPLES.length))];
  }

  function readOther(line: string, isLabelled: boolean): void {
    if (line.length < MAX_PREFIX && ONLY_PREFIX.test(line)) {
      prefixAlone = line.trimEnd();
      return;
    }
    if (pending && !isLabelled && goesOn(pending, line)) return;
    if (isLabelled || pending?.isStatement || (pending?.readings.length ?? 0) >= 2 ** MAX_WRAPS) settle();
    if (line.startsWith(CONSOLE_NOTE)) readNote(line.slice(CONSOLE_NOTE.length));
    else if (counts.errors.take(line)) return;
    else if (isLabelled || OTHER_SIGNS.test(line)) leaveUnread(line, lineNumber);
    else if (lineNumber === 1) counts.isBinary = line.includes('\0');
  }

  function read(line: string, isCut: boolean): void {
    const isPlain = line.startsWith(LABEL);
    // The label may be part of a value that is shown.
    if (!isPlain && DUMPED_OBJECT.test(line)) return;
    const label = isPlain ? 0 : line.indexOf(LABEL);
    if (label === 0 || (label > 0 && !(line.includes('"') && BARE_KIND.test(line.slice(0, label))))) {
      if (!readMessage(line, label + LABEL.length, true, isCut)) readOther(line, true);
      return;
    }
    const bare = BARE_KIND.exec(line);
    if (!bare) {
      readOther(line, false);
      return;
    }
    const start = line.indexOf(bare[1] ?? '', bare.index);
    readMessage(line, start, line.endsWith(`[${bare[1]}] `, start) || OTHER_SIGNS.test(line), isCut);
  }

  const rejoiner = createRejoiner((line, isCut, number) => {
    lineNumber = number;
    const inJson = MAY_BE_JSON.test(line) ? linesInJson(line) : undefined;
    const whole = prefixAlone === '' ? line : `${prefixAlone} ${line.trimStart()}`;
    prefixAlone = '';
    if (inJson) for (const each of inJson) read(each, isCut);
    else read(whole, isCut);
  });

  const splitter = createLineSplitter((line, isCut) => {
    if (isCut) counts.cut++;
    rejoiner.add(line, isCut, ++counts.lines);
  });

  function warningsOf(statements: number, errors: number): string[] {
    const { cut, dropped, failures, isBinary } = counts;
    const leftOut = counts.errors.leftOut();
    return [
      statements + errors + failures.length === 0 && LOGGING_IS_OFF,
      statements === 0 && isBinary && 'It does not look like text. A log is UTF-8, or UTF-16 with a byte-order mark.',
      ...failures,
      cut > 0 &&
        `${formatQuantity(cut, 'line')} ran past ${formatCount(MAX_LINE_LENGTH)} characters. The rest was not read.`,
      dropped > 0 &&
        `The app wrote faster than its log was read, so the counts lack ${formatQuantity(dropped, 'line')}.`,
      leftOut > 0 && `The list of errors is full, and lacks ${formatCount(leftOut)} more.`,
    ].filter((warning) => warning !== false);
  }

  return {
    write(piece, at) {
      // A log's own times are local too.
      receivedAt = at === undefined ? undefined : at - new Date(at).getTimezoneOffset() * 60_000;
      splitter.write(piece);
      // A live line's time is that of its arrival, so it cannot wait for later ones.
      if (at !== undefined) rejoiner.catchUp();
    },

    end() {
      splitter.end();
      rejoiner.flush();
      settle();
    },

    clear() {
      rejoiner.flush();
      counts = newCounts();
      [pending, threadMark] = [undefined, ''];
    },

    summary() {
      rejoiner.catchUp();
      // A live log may rest for long after a statement, but in a wrapped one the rest of it is yet to come.
      if (!isWrapped && !rejoiner.hasFoundEdge() && !splitter.isMidLine()) {
        rejoiner.flush();
        if (pending?.isStatement) settle();
      }
      const { totals, warnings, ...rest } = counts.tally.summary();
      const errors = structuredClone(counts.errors.errors());
      return {
        ...rest,
        errors,
        totals: { lines: counts.lines, ...totals },
        unread: counts.unread,
        unreadSamples: [...counts.samples.values()].map((sample) => ({ ...sample })),
        warnings: [...warningsOf(totals.statements, errors.length), ...warnings],
      };
    },
  };
}
