import type { PropertyValue } from '../../lib/protocol/changes.ts';
import type { Attribute } from '../../lib/protocol/model.ts';
import { formatQuantity } from '../../lib/table/count-text.ts';
import { keyLabel } from '../values/key-label.ts';
import { ValueText } from '../values/ValueText.tsx';

/** As long as the agent lets a string in a change be. */
const CUT_LENGTH = 1000;

interface Props {
  /** Undefined if the server does not know it. */
  value: PropertyValue | undefined;
  attribute: Attribute | undefined;
  /** This side or the other was cut short. */
  mayBeCut: boolean;
  onOpen(id: string): void;
}

export function PropertyValueText({ value, attribute, mayBeCut, onOpen }: Props) {
  const link = (id: string, text = keyLabel(id)) => (
    <button key={id} type="button" class="link" title={id} onClick={() => onOpen(id)}>
      {text}
    </button>
  );
  if (value === undefined) return <span class="value absent">unknown</span>;
  if (typeof value === 'object' && value?.type === 'toOne') return link(value.id, value.summary);
  if (typeof value === 'object' && value?.type === 'toMany') {
    return (
      <span class="members">
        <span class="value opaque">
          {value.count === undefined ? 'members' : formatQuantity(value.count, 'member')}
          {value.only?.length ? ', among them' : ''}
        </span>
        {value.only?.map((id) => link(id))}
      </span>
    );
  }
  const cut = mayBeCut && typeof value === 'string' && [...value].length >= CUT_LENGTH;
  return <ValueText value={value} attribute={attribute} cut={cut} />;
}
