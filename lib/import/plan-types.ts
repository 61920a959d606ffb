import type { BatchRow } from '../protocol/batch.ts';
import type { Entity } from '../protocol/model.ts';
import type { Conventions, Doubt } from '../values/conventions.ts';
import type { Zone } from '../values/date-text.ts';
import type { ColumnMatch, Mapping } from './mapping.ts';
import type { ImportProblem } from './table.ts';

export interface PlanOptions {
  entity: Entity;
  /** With abstract entities. */
  model: Entity[];
  /** For dates that name none. */
  zone: Zone;
  /**
   * One of `keysFor(entity)`: records that match on it are updated. Null creates every record.
   * Default: `@id` if the file has ids and their store is known, and otherwise null.
   */
  key?: string | null | undefined;
  /** The user says that keys which name no store, such as `p12`, are from this one. */
  isSameStore?: boolean | undefined;
  /** With `isSameStore`, the id of any saved record of the entity, which names the store. */
  sampleId?: string | undefined;
  /** Whether a new record takes a member that belongs to a stored one. See `settleOwners` for the default. */
  owned?: 'leave' | 'take' | undefined;
  /** The user says that raw values which no record has yet are cases of their enums. */
  hasNewCases?: boolean | undefined;
  /** Overrides the match by title. */
  mapping?: Mapping | undefined;
  /** For every column. */
  conventions?: Conventions | undefined;
  /** By a column's position, over `conventions`. The answers to questions go here. */
  columnConventions?: Record<number, Conventions> | undefined;
  /** By a to-many column's position: the stored names that hold its list's separator. */
  wholeNames?: Record<number, string[]> | undefined;
  /** An empty cell leaves the value or the default alone, where it would set nil. */
  skipsEmpty?: boolean | undefined;
}

export interface PlannedColumn extends ColumnMatch {
  title: string;
  /** Rules by which its values are read, as sentences. */
  notes: string[];
  /** The separator at which its lists were split. */
  splitAt?: string | undefined;
}

/** To answer, plan again with `columnConventions[position][convention]` set to a choice's `value`. */
export interface Question extends Omit<Doubt, 'row'> {
  /** The column's position and title. */
  position: number;
  column: string;
  line: number;
  /** The shell's option, such as `--date-order`. */
  option: string;
}

/** It can be sent once it has neither `questions` nor `problems`. */
export interface ImportPlan {
  /** What records are matched by. Undefined if all are new. */
  key: string | undefined;
  /** The file has an export's ids or its store. */
  isExport: boolean;
  /** The file has keys such as `p12`, and does not say of which store. They update nothing until the user does. */
  lacksStore: boolean;
  columns: PlannedColumn[];
  questions: Question[];
  /** In the order of the file. */
  problems: ImportProblem[];
  /** What was guessed or skipped in the whole file. */
  notes: string[];
  /** One for each record, with its values as they will be stored. */
  rows: Exclude<BatchRow, { delete: string }>[];
  /** The line on which each record starts. */
  lines: number[];
}
