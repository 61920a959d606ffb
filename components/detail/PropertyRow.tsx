import type { ComponentChildren } from 'preact';
import type { Attribute } from '../../lib/protocol/model.ts';
import type { Value } from '../../lib/protocol/values.ts';
import { ValueText } from '../values/ValueText.tsx';

interface Props {
  name: string;
  attribute: Attribute | undefined;
  value: Value | undefined;
  cut?: boolean;
  /** Set for a moment after a change. */
  beat?: number | undefined;
  /** What the store holds, if the value has changed since it was saved. */
  saved?: ComponentChildren;
  /** A composite's rows, shown in place of its value. */
  elements?: ComponentChildren;
  /** Actions, shown after the value. */
  children?: ComponentChildren;
  /** Shown under the row, at its full width. */
  below?: ComponentChildren;
}

function describeType({ type, optional, transient, derived }: Attribute): string {
  return [type + (optional ? '?' : ''), transient && 'transient', derived && 'derived'].filter(Boolean).join(', ');
}

/** An attribute or a composite's element, with its own elements below it. */
export function PropertyRow({ name, attribute, value, cut = false, beat, saved, elements, children, below }: Props) {
  return (
    <div class="property" data-attribute={name} data-changed={beat}>
      <dt>
        {name} {attribute && <span class="type">{describeType(attribute)}</span>}
      </dt>
      {elements ? (
        <dd class="elements">
          <dl>{elements}</dl>
        </dd>
      ) : (
        <dd>
          <ValueText value={value} attribute={attribute} cut={cut} />
          {children}
        </dd>
      )}
      {saved && (
        <dd class="saved-value">
          <span class="muted">saved as</span> {saved}
        </dd>
      )}
      {below && <dd class="below">{below}</dd>}
    </div>
  );
}
