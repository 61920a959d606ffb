import { Fragment } from 'preact';
import { useContext } from 'preact/hooks';
import { formatDate } from '../../lib/protocol/date-text.ts';
import { entryNamed } from '../../lib/protocol/dictionary.ts';
import { type Attribute, isNumeric } from '../../lib/protocol/model.ts';
import type { CompositeValue, Value } from '../../lib/protocol/values.ts';
import { formatQuantity } from '../../lib/table/count-text.ts';
import { plainText } from '../../lib/table/plain-text.ts';
import { ZoneContext } from './zone.ts';
import './values.css';

interface Props {
  /** Undefined if the server sent none. */
  value: Value | undefined;
  attribute: Attribute | undefined;
  /** The server cut the string short. */
  cut?: boolean;
  /** Shows line breaks as marks, to fit a grid's row. */
  inline?: boolean;
}

function absenceOf(attribute: Attribute | undefined): string {
  if (attribute?.problem) return 'unreadable';
  return attribute?.transient ? 'not stored' : 'nil';
}

function withBreakMarks(text: string) {
  return text.split(/\r\n|[\n\r]/).map((line, at) => (
    <Fragment key={at}>
      {at > 0 && <span class="mark">↵</span>}
      {line}
    </Fragment>
  ));
}

/** In the model's order where the server gave one. */
export function elementsOf({ value }: CompositeValue, attribute: Attribute | undefined) {
  const names = attribute?.elements?.map(({ name }) => name) ?? Object.keys(value);
  return names.map((name, at) => ({ name, value: entryNamed(value, name), attribute: attribute?.elements?.[at] }));
}

function CompositeText({ value, attribute }: { value: CompositeValue; attribute: Attribute | undefined }) {
  return (
    <span class="value opaque">
      {'{'}
      {elementsOf(value, attribute).map((element, at) => (
        <Fragment key={element.name}>
          {at > 0 && ', '}
          {element.name}: <ValueText value={element.value} attribute={element.attribute} inline />
        </Fragment>
      ))}
      {'}'}
    </span>
  );
}

export function ValueText({ value, attribute, cut = false, inline = false }: Props) {
  const zone = useContext(ZoneContext);
  if (value === undefined)
    return (
      <span class="value absent" title={attribute?.problem}>
        {absenceOf(attribute)}
      </span>
    );
  if (value === null) return <span class="value absent">nil</span>;
  if (value === '') return <span class="value absent">empty string</span>;
  if (typeof value === 'boolean') return <span class="value bool">{String(value)}</span>;
  if (typeof value === 'number' || typeof value === 'bigint')
    return <span class="value number">{plainText(value)}</span>;
  if (typeof value === 'string') {
    if (isNumeric(attribute?.type ?? '')) return <span class="value number">{value}</span>;
    if (attribute?.type === 'Date') return <span class="value">{formatDate(value, zone)}</span>;
    return (
      <span class="value">
        {inline ? withBreakMarks(value) : value}
        {cut && <span class="mark">…</span>}
      </span>
    );
  }
  if (value.type === 'composite') return <CompositeText value={value} attribute={attribute} />;
  if (value.type === 'binary') return <span class="value opaque">{formatQuantity(value.bytes, 'byte')}</span>;
  const size = value.bytes === undefined ? '' : ` · ${formatQuantity(value.bytes, 'byte')}`;
  return (
    <span class="value opaque">{(inline ? value.description.replace(/\s+/g, ' ') : value.description) + size}</span>
  );
}
