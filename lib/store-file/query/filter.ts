import { checkComparison } from '../../protocol/filter/check.ts';
import type { KeyPath, Scope } from '../../protocol/filter/key-path.ts';
import { type Comparison, type Filter, FilterError } from '../../protocol/filter/tree.ts';
import { parseObjectId } from '../../protocol/object-id.ts';
import { quote } from '../database.ts';
import { destinationOf, familyOf, type ModelEntity } from '../model/model.ts';
import type { Store } from '../store.ts';
import { allOf, anyOf, type Condition, complementOf } from './condition.ts';
import { findObject } from './keys.ts';
import { membersSql } from './membership.ts';
import { valueTest } from './value-test.ts';

/** A row within reach of a query: its entity, and SQL for one of its columns. */
interface Reach {
  entity: ModelEntity;
  column(name: string): string;
}

const aliased = (entity: ModelEntity, alias: string): Reach => ({
  entity,
  column: (name) => `${alias}.${quote(name)}`,
});
const unreadable = (name: string) => new FilterError('key', `${name} is not in the file, so it cannot be filtered`);

/** The filter as a test of the table aliased `t`. @throws FilterError */
export function filterCondition(store: Store, root: ModelEntity, scope: Scope, filter: Filter): Condition {
  let aliasCount = 0;

  /** The members of one of the row's relationships, as what follows FROM in a subquery. */
  function members(owner: Reach, name: string): { from: string; member: Reach } {
    const relationship = owner.entity.relationships.find((each) => each.name === name);
    const link = relationship && store.links.get(relationship);
    const destination = relationship && destinationOf(store.model, relationship);
    if (!link || !destination) throw unreadable(name);
    const alias = `m${++aliasCount}`;
    return {
      from: membersSql(store, link, destination, owner.column('Z_PK'), alias).from,
      member: aliased(destination, alias),
    };
  }

  function toOneTest(owner: Reach, name: string, comparison: Comparison): Condition {
    const { from, member } = members(owner, name);
    const id = comparison.value === null ? undefined : parseObjectId(String(comparison.value));
    const target = id && findObject(store, id);
    if (id && !(target && familyOf(member.entity).includes(target.entity)))
      return comparison.op === '==' ? anyOf([]) : allOf([]);
    return valueTest(`(SELECT ${member.column('Z_PK')} FROM ${from})`, 'Int64', {
      ...comparison,
      value: target?.key ?? null,
    });
  }

  function lastTest(owner: Reach, { last, type }: KeyPath, comparison: Comparison): Condition {
    if (type === 'ToOne') return toOneTest(owner, last, comparison);
    if (type === 'Count') return valueTest(`(SELECT count(*) FROM ${members(owner, last).from})`, type, comparison);
    const attribute = owner.entity.attributes.find(({ name }) => name === last);
    const column = attribute && store.columns.get(attribute);
    if (!column) throw unreadable(last);
    return valueTest(owner.column(column), type, comparison);
  }

  function pathTest(owner: Reach, { steps: [step, ...steps], ...end }: KeyPath, comparison: Comparison): Condition {
    if (!step) return lastTest(owner, { steps: [], ...end }, comparison);
    const { from, member } = members(owner, step.name);
    // Through a nil to-one the subquery is NULL, which is just what the value should be.
    const through: Reach = { entity: member.entity, column: (name) => `(SELECT ${member.column(name)} FROM ${from})` };
    const { sql, parameters } = pathTest(step.toMany ? member : through, { steps, ...end }, comparison);
    return { sql: step.toMany ? `EXISTS (SELECT 1 FROM ${from} AND (${sql}))` : sql, parameters };
  }

  function compile(node: Filter): Condition {
    if ('and' in node) return allOf(node.and.map(compile));
    if ('or' in node) return anyOf(node.or.map(compile));
    if ('not' in node) return complementOf(compile(node.not));
    const { path, comparison } = checkComparison(scope, node);
    return pathTest(aliased(root, 't'), path, comparison);
  }

  return compile(filter);
}
