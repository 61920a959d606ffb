import { asList, type Comparison, type Constant } from '../../protocol/filter/tree.ts';
import { REFERENCE_DATE_MS } from '../../protocol/scalar-encoding.ts';
import type { SqlValue } from '../database.ts';
import { allOf, anyOf, type Condition, complementOf } from './condition.ts';
import { asBytes, encodeText } from './stored-text.ts';
import { textMatch } from './text-match.ts';

function storedForm(type: string, constant: Constant): SqlValue {
  const text = String(constant);
  switch (type) {
    case 'String':
    case 'URI':
      return encodeText(text);
    case 'Bool':
      return constant ? 1n : 0n;
    case 'UUID':
      return Uint8Array.from(text.match(/[\dA-F]{2}/g) ?? [], (byte) => Number.parseInt(byte, 16));
    case 'Date':
      return Date.parse(text) - REFERENCE_DATE_MS;
    case 'Float':
      return Math.fround(Number(text));
    case 'Double':
      return Number(text);
    default:
      // Integers, and a whole Decimal, which is stored as one.
      return /^-?\d+$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? BigInt(text) : Number(text);
  }
}

/** The value as it is shown, so that a filter agrees with the grid. */
function comparable(type: string, expression: string): string {
  if (type === 'String' || type === 'URI') return asBytes(expression);
  if (type === 'Bool') return `(${expression} <> 0)`;
  if (type === 'Date') return `floor(${expression} * 1000 + 0.5)`;
  // A Decimal's NaN is stored as text, which SQLite orders above every number.
  return type === 'Decimal' ? `nullif(${expression}, 'NaN')` : expression;
}

/** Tests one SQL expression of the given type. The comparison has been checked. */
export function valueTest(expression: string, type: string, { op, value, options = '' }: Comparison): Condition {
  const constants = asList(value);
  const [first = null, second = null] = constants;
  const compare = (operator: string, constant: Constant): Condition => ({
    sql: `${comparable(type, expression)} ${operator} ?`,
    parameters: [storedForm(type, constant)],
  });
  const equals = (constant: Constant): Condition => {
    if (constant === null) return { sql: `${expression} IS NULL`, parameters: [] };
    return options ? textMatch(expression, 'equals', String(constant), options) : compare('=', constant);
  };

  switch (op) {
    case '==':
    case 'in':
      return anyOf(constants.map(equals));
    case '!=':
      return complementOf(equals(first));
    case 'between':
      return allOf([compare('>=', first), compare('<=', second)]);
    case '<':
    case '<=':
    case '>':
    case '>=':
      return compare(op, first);
    default:
      return textMatch(expression, op, String(first), options);
  }
}
