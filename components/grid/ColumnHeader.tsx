import { ArrowDown, ArrowUp } from 'lucide-preact';
import { type Attribute, isNumeric, isSortable } from '../../lib/protocol/model.ts';
import type { Records } from '../../lib/state/records.ts';

export function ColumnHeader({ attribute, records }: { attribute: Attribute; records: Records }) {
  const { name, type } = attribute;
  const sort = records.query.value?.sort;
  const order = sort?.attribute === name ? sort.order : undefined;
  const Arrow = order === 'asc' ? ArrowUp : ArrowDown;
  return (
    <th
      scope="col"
      class={isNumeric(type) ? 'numeric' : undefined}
      data-attribute={name}
      title={`${name}: ${type}${isSortable(attribute) ? '' : ', cannot be sorted'}`}
      aria-sort={order && (order === 'asc' ? 'ascending' : 'descending')}
    >
      {isSortable(attribute) ? (
        <button type="button" onClick={() => records.cycleSort(name)}>
          {name}
          {order && <Arrow size={11} aria-hidden="true" />}
        </button>
      ) : (
        name
      )}
    </th>
  );
}
