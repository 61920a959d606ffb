import { type Constant, OPERATORS, type Operator } from '../protocol/filter/tree.ts';

export const OPERATOR_KEYWORDS = new Map<string, Operator>([
  ...OPERATORS.map((op) => [op.toUpperCase(), op] as const),
  ['=', '=='],
  ['<>', '!='],
  ['=<', '<='],
  ['=>', '>='],
]);

export const CONSTANT_KEYWORDS = new Map<string, Constant>([
  ['TRUE', true],
  ['YES', true],
  ['FALSE', false],
  ['NO', false],
  ['NIL', null],
  ['NULL', null],
]);

export const AND = ['AND', '&&'];
export const OR = ['OR', '||'];
export const NOT = ['NOT', '!'];
export const QUANTIFIERS = ['ANY', 'SOME', 'NONE'];

/** Parts of NSPredicate's syntax that the protocol's filters cannot express, with what to use instead. */
export const UNSUPPORTED = new Map([
  ['ALL', 'Write NONE with the opposite test instead.'],
  ['MATCHES', 'LIKE takes the wildcards * and ?.'],
  ['SUBQUERY', 'ANY and .@count cover the simple cases.'],
  ['FUNCTION', ''],
  ['CAST', 'Write a date in quotes, such as "2024-01-31".'],
  ['SELF', 'Name a property.'],
]);

const RESERVED = new Set([
  ...OPERATOR_KEYWORDS.keys(),
  ...CONSTANT_KEYWORDS.keys(),
  ...UNSUPPORTED.keys(),
  ...AND,
  ...OR,
  ...NOT,
  ...QUANTIFIERS,
  'TRUEPREDICATE',
  'FALSEPREDICATE',
]);

export const isReserved = (word: string) => RESERVED.has(word.toUpperCase());

/** As in NSPredicate, `#` lets a property have a keyword's name. */
export const escapeKey = (key: string) => (isReserved(key.split('.')[0] ?? '') ? `#${key}` : key);

export const unescapeKey = (word: string) => word.replace(/^self\./i, '').replaceAll('#', '');
