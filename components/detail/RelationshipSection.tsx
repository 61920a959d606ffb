import { shortId } from '../../lib/protocol/object-id.ts';
import {
  type Page,
  RELATIONSHIP_PREVIEW_SIZE,
  type RecordDetail,
  type RelationshipValue,
} from '../../lib/protocol/records.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { Notice } from '../controls/Notice.tsx';
import { Pager } from '../controls/Pager.tsx';
import { useResource } from '../controls/use-resource.ts';
import { formatCount } from '../values/format.ts';

interface Props {
  workspace: Workspace;
  record: RecordDetail;
  relationship: RelationshipValue;
}

export function RelationshipSection({ workspace, record, relationship }: Props) {
  const { detail, catalog } = workspace;
  const { name, destination, toMany, truncated, problem } = relationship;
  const laterPage = useResource<Page>(record);
  const members = laterPage.data.value?.rows ?? relationship.items;
  const total = laterPage.data.value?.total ?? relationship.count ?? members.length;
  const isOrdered = catalog.entityNamed(record.entity)?.relationships.find((each) => each.name === name)?.ordered;
  const facts = [destination, toMany && formatCount(total), isOrdered && 'ordered'].filter(Boolean).join(' · ');

  return (
    <section class="relationship" data-relationship={name}>
      <h4>
        {name} <span class="muted">→ {facts}</span>
      </h4>
      {problem && <p class="none muted">{problem}</p>}
      {members.length === 0 && !problem && <p class="none value absent">{toMany ? 'empty' : 'nil'}</p>}
      <ul>
        {members.map(({ id, entity, summary }) => (
          <li key={id}>
            <button type="button" onClick={() => workspace.openRecord(id)}>
              <span class="link one-line">{summary}</span>
              <code class="muted">
                {entity !== destination && `${entity} `}
                {shortId(id)}
              </code>
            </button>
          </li>
        ))}
      </ul>
      {truncated && !catalog.offers('related') && (
        <p class="none muted">This server lists only the first {members.length}.</p>
      )}
      {truncated && catalog.offers('related') && (
        <Pager
          subject={name}
          offset={laterPage.data.value?.offset ?? 0}
          pageSize={RELATIONSHIP_PREVIEW_SIZE}
          total={total}
          onGoTo={(offset) => laterPage.load((signal) => detail.members(record.id, name, offset, signal))}
        />
      )}
      {laterPage.error.value && <Notice>{laterPage.error.value.message}</Notice>}
    </section>
  );
}
