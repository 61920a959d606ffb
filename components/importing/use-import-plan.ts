import { useLayoutEffect, useMemo } from 'preact/hooks';
import { findSavedId } from '../../lib/client/saved-id.ts';
import { checkFile } from '../../lib/import/limits.ts';
import type { Mapping } from '../../lib/import/mapping.ts';
import type { PlanOptions } from '../../lib/import/plan-types.ts';
import { type PreparedImport, prepareImport } from '../../lib/import/prepare.ts';
import type { ReadOptions } from '../../lib/import/read-table.ts';
import type { AppReader } from '../../lib/import/stored.ts';
import type { Entity } from '../../lib/protocol/model.ts';
import type { Resource } from '../../lib/session/resource.ts';
import { createBatches } from '../../lib/session/writing/batches.ts';
import { type Answer, conventionsFrom } from '../ui/batch/Questions.tsx';
import { useResource } from '../ui/controls/use-resource.ts';
import type { ImportingInputs } from './inputs.ts';
import { planFile } from './plan-file.ts';

/** What the user has chosen. */
export interface Choices extends Pick<PlanOptions, 'key' | 'isSameStore' | 'owned' | 'hasNewCases' | 'skipsEmpty'> {
  reading: Pick<ReadOptions, 'encoding' | 'delimiter' | 'quotes' | 'headerLine'>;
  mapping: Mapping;
  answers: Answer[];
}

export const NO_CHOICES: Choices = { reading: {}, mapping: {}, answers: [] };

async function readBytes(file: File): Promise<Uint8Array> {
  checkFile(file.name, file.size);
  const buffer = await file.arrayBuffer().catch(() => {
    throw new Error(`${file.name} cannot be read. Choose it again.`);
  });
  return new Uint8Array(buffer);
}

/** Plans again with each choice. The last plan stays meanwhile, so that the form does not flicker. */
export function useImportPlan(
  workspace: ImportingInputs,
  entity: Entity,
  file: File,
  choices: Choices,
): Resource<PreparedImport> {
  const { catalog, layout } = workspace;
  const plan = useResource<PreparedImport>(file);
  const batches = useMemo(() => createBatches(workspace), [workspace]);
  const reading = useMemo(() => readBytes(file), [file]);

  async function makePlan(signal: AbortSignal): Promise<PreparedImport> {
    const { reading: layoutChoices, answers, ...chosen } = choices;
    const request = { bytes: await reading, fileName: file.name, reading: { ...layoutChoices, entity } };
    const options = {
      ...chosen,
      entity,
      model: catalog.entities.value ?? [],
      zone: layout.current.value.zone,
      columnConventions: conventionsFrom(answers),
    };
    const [client, ctx] = [catalog.client(), catalog.ctx.value];
    const app: AppReader = {
      records: (name, query) => client.records(name, { ...query, ctx, signal }),
      related: (id, name, range) => client.related(id, name, { ...range, ctx, signal }),
      values: (name, key, range) => client.values(name, key, { ...range, ctx, signal }),
      savedId: (name) => findSavedId(client, name, { ctx, signal }),
      dryRun: (batch) => batches.check(batch, signal),
    };
    return prepareImport((planning) => planFile({ ...request, planning }, signal), options, app);
  }

  // At once, so that the old plan is never taken for that of the new choices.
  useLayoutEffect(() => void plan.load(makePlan), [plan, choices]);
  return plan;
}
