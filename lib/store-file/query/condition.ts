import type { SqlValue } from '../database.ts';

/** A SQL test with its bound values. A NULL result counts as false. */
export interface Condition {
  sql: string;
  parameters: SqlValue[];
}

/** Nested in halves, because a long chain would pass SQLite's limit on the depth of an expression. */
function joined(conditions: Condition[], operator: string, whenEmpty: string): Condition {
  if (conditions.length < 2) return conditions[0] ?? { sql: whenEmpty, parameters: [] };
  const half = conditions.length >> 1;
  const halves = [conditions.slice(0, half), conditions.slice(half)].map((part) => joined(part, operator, whenEmpty));
  return {
    sql: halves.map(({ sql }) => `(${sql})`).join(operator),
    parameters: halves.flatMap(({ parameters }) => parameters),
  };
}

export const allOf = (conditions: Condition[]) => joined(conditions, ' AND ', '1');
export const anyOf = (conditions: Condition[]) => joined(conditions, ' OR ', '0');

/** The exact complement, which SQL's NOT is not where NULL is involved. */
export const complementOf = ({ sql, parameters }: Condition): Condition => ({
  sql: `(${sql}) IS NOT TRUE`,
  parameters,
});
