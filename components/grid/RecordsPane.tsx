import type { Entity } from '../../lib/protocol/model.ts';
import type { Page } from '../../lib/protocol/records.ts';
import { offers } from '../../lib/protocol/server.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { Pager } from '../controls/Pager.tsx';
import { formatCount, formatQuantity } from '../values/format.ts';
import { Grid } from './Grid.tsx';
import { SearchField } from './SearchField.tsx';
import './grid.css';

function describeRange({ offset, rows, total }: Page): string {
  if (rows.length === total) return formatQuantity(total, 'record');
  return `${formatCount(offset + 1)}–${formatCount(offset + rows.length)} of ${formatCount(total)}`;
}

function emptyMessage({ records }: Workspace, entity: Entity): string {
  const search = records.query.value?.search;
  if (records.loading.value) return 'Loading…';
  if (!records.page.value) return 'These records could not be loaded.';
  return entity.problem ?? (search ? `No record contains “${search}”.` : `${entity.name} has no records.`);
}

export function RecordsPane({ workspace, entity }: { workspace: Workspace; entity: Entity }) {
  const { records } = workspace;
  const page = records.page.value;
  return (
    <section class="records" aria-label="Records">
      <div class="bar">
        <SearchField entity={entity} records={records} canSearchAll={offers(workspace.health.value, 'searchAll')} />
        <span class="spacer" />
        <span class="total one-line" role="status">
          {page && describeRange(page)}
        </span>
        {page && (
          <Pager
            subject="records"
            offset={page.offset}
            pageSize={page.limit}
            total={page.total}
            onGoTo={records.goTo}
          />
        )}
      </div>
      <Grid workspace={workspace} entity={entity} rows={page?.rows ?? []}>
        {!page?.rows.length && <p class="placeholder">{emptyMessage(workspace, entity)}</p>}
      </Grid>
    </section>
  );
}
