import { useSignal } from '@preact/signals';
import { CircleAlert, CircleCheck, TriangleAlert } from 'lucide-preact';
import { useCallback, useEffect, useMemo } from 'preact/hooks';
import type { Client } from '../../lib/client/client.ts';
import { offers } from '../../lib/protocol/server.ts';
import { type Restored, type RestoreFrom, type RestorePreview, UPLOAD_LIMITS } from '../../lib/protocol/snapshots.ts';
import type { Session } from '../../lib/session/connection.ts';
import { nameOfFiles, sizeOf } from '../../lib/session/copies/held-copy.ts';
import type { ListFiles } from '../../lib/session/opening.ts';
import { asError } from '../../lib/session/resource.ts';
import { isUnanswered } from '../../lib/session/writing/writer.ts';
import type { GivenFile } from '../../lib/store/inputs/given-files.ts';
import { listOf } from '../../lib/values/nearest-names.ts';
import { formatCount, formatSize } from '../../lib/values/table/count-text.ts';
import { closeDialog, Dialog, openDialog } from '../ui/controls/Dialog.tsx';
import { Notice } from '../ui/controls/Notice.tsx';
import { Select } from '../ui/controls/Select.tsx';
import { announce, explain } from '../ui/controls/Toast.tsx';
import { useResource } from '../ui/controls/use-resource.ts';
import { useDropClaim } from '../ui/copies/opener.ts';
import { StorePicker } from '../ui/copies/StorePicker.tsx';
import type { CompareInputs } from './inputs.ts';
import { type Snapshot, snapshots, timeOf } from './snapshots.ts';
import './compare.css';

const LIMIT = `${UPLOAD_LIMITS.bytes / 2 ** 30} GiB in ${formatCount(UPLOAD_LIMITS.files)} files`;
const MAX_PROBLEMS = 8;

const GOOD = { Icon: CircleCheck, standing: 'good' };
const DOUBTFUL = { Icon: TriangleAlert, standing: 'warning' };
const BAD = { Icon: CircleAlert, standing: 'error' };
const LOOKS = { none: GOOD, lightweight: GOOD, unknown: DOUBTFUL, manual: BAD, fails: BAD };

interface Props {
  workspace: CompareInputs;
}

/** What the server has at hand to restore. */
interface Source {
  name: string;
  from: RestoreFrom;
}

/** Undefined if this connection can restore. */
function howToRestore({ health, files }: Session): string | undefined {
  const needsCode = 'connect with the URL that it prints, which has its pairing code.';
  if (offers(health, 'restore'))
    return health.paired
      ? undefined
      : 'Restoring needs the pairing code. Connect with the URL that the server printed.';
  if (offers(health, 'snapshots')) {
    const command = offers(health, 'apps') ? 'open' : 'serve';
    return `This server only reads. Stop “coredata-browser ${command}”, start it again with --write, and ${needsCode}`;
  }
  const reason = files
    ? 'A file that is open in the browser is never changed.'
    : 'A store cannot be replaced while its app runs.';
  return `${reason} To restore into a simulator’s app or a file, run “coredata-browser open --write”, and ${needsCode}`;
}

/** The server keeps the last upload to end, so one that the user has replaced must be aborted. */
async function upload(client: Client, name: string, files: GivenFile[], signal: AbortSignal): Promise<Source> {
  if (files.length === 0) throw new Error('That has no files. Choose a store, its folder or a zip.');
  const size = sizeOf(files);
  if (size > UPLOAD_LIMITS.bytes || files.length > UPLOAD_LIMITS.files) {
    throw new Error(
      `${name} has ${formatSize(size)}, and the limit is ${LIMIT}. Use “coredata-browser restore” instead.`,
    );
  }
  const from = await client.uploadStore(files, { signal }).catch(async (error: unknown) => {
    // A browser reports a file that it can no longer read as a failure of the network.
    for (const { path, blob } of isUnanswered(error) ? files : []) {
      await blob
        .slice(0, 1)
        .arrayBuffer()
        .catch((cause: unknown) => {
          throw new Error(`${path} has changed or moved since it was given. Drop it again.`, { cause });
        });
    }
    throw error;
  });
  return { name, from };
}

const Warnings = ({ warnings }: { warnings: string[] }) =>
  warnings.map((warning) => (
    <Notice key={warning} warning>
      {warning}
    </Notice>
  ));

function Waiting({ step }: { step: string }) {
  return (
    <>
      <progress aria-label={step} />
      <p class="muted" role="status">
        {step}…
      </p>
    </>
  );
}

function RestoredDialog({ workspace, source, restored }: Props & { source: Source; restored: Restored }) {
  const { backup, app, wasRunning, warnings } = restored;
  const launching = useResource<void>(restored);
  const error = launching.loading.value ? undefined : launching.error.value;

  async function launch() {
    await workspace.session().client.launchRestored();
    closeDialog();
    announce(`Launched ${app}`);
  }

  const goBack = () => restore(workspace, { name: backup.name, from: { snapshot: backup.id } });
  return (
    <Dialog
      title="Restored"
      dismissal="Done"
      actions={
        <>
          <button type="button" class="button" disabled={launching.loading.value} onClick={goBack}>
            Undo the restore
          </button>
          {app !== undefined && (
            <button
              type="button"
              class="button primary"
              disabled={launching.loading.value}
              onClick={() => launching.load(launch)}
            >
              Launch {app}
            </button>
          )}
        </>
      }
    >
      <p class="restored" role="status">
        “{source.name}” is in place.{wasRunning && ` ${app} was quit.`} What was there is kept as the snapshot “
        {backup.name}”.
      </p>
      <Warnings warnings={warnings} />
      {error && <Notice>{error.message}</Notice>}
    </Dialog>
  );
}

/** It cannot be called off, so its outcome is shown even if its dialog has been closed meanwhile. */
async function restore(workspace: CompareInputs, source: Source, ctx?: string): Promise<void> {
  const session = workspace.session();
  openDialog(
    <Dialog key="restoring" title="Restoring" dismissal="Hide">
      <Waiting step={`Restoring “${source.name}”`} />
    </Dialog>,
  );
  const outcome = await session.client.restore(source.from, { ctx }).catch(asError);
  // The user has gone on to another app, which the buttons would then act on.
  if (workspace.closed.aborted) {
    const text = outcome instanceof Error ? outcome.message : `What was there is kept as “${outcome.backup.name}”.`;
    return explain(`${outcome instanceof Error ? 'The restore failed' : `Restored “${source.name}”`}. ${text}`);
  }
  await workspace.reconnect();
  await Promise.all([workspace.refreshWithRows(), snapshots.refresh(workspace.session())]);
  if (!(outcome instanceof Error))
    return openDialog(<RestoredDialog workspace={workspace} source={source} restored={outcome} />);
  const isUnknown = isUnanswered(outcome);
  const retry = (
    <button type="button" class="button primary" onClick={() => restore(workspace, source, ctx)}>
      Try again
    </button>
  );
  openDialog(
    <Dialog key="failed" title={isUnknown ? 'No answer' : 'Not restored'} dismissal="Close" actions={retry}>
      <Notice>
        {outcome.message}
        {isUnknown && ' The restore may have been made. If so, the newest snapshot has what was there before.'}
      </Notice>
    </Dialog>,
  );
}

function Verdict({ verdict, message, problems }: RestorePreview['stores'][number]) {
  const { Icon, standing } = LOOKS[verdict] === GOOD && problems.length > 0 ? DOUBTFUL : LOOKS[verdict];
  const more = problems.length - MAX_PROBLEMS;
  return (
    <>
      <p class="restore-verdict" role="status" data-verdict={verdict} data-look={standing}>
        <Icon size={13} aria-hidden="true" />
        <strong>{message}</strong>
      </p>
      {problems.length > 0 && (
        <ul>
          {problems.slice(0, MAX_PROBLEMS).map((problem) => (
            <li key={problem}>{problem}</li>
          ))}
          {more > 0 && <li class="muted">and {formatCount(more)} more</li>}
        </ul>
      )}
    </>
  );
}

function Steps({ preview: { stores, quits }, source }: { preview: RestorePreview; source: Source }) {
  return (
    <ol class="restore-steps">
      {quits !== undefined && <li>{quits} is quit if it is running, and loses what it has not saved.</li>}
      <li>What is there now is kept as a snapshot, so that you can go back.</li>
      <li>
        “{source.name}” replaces the {stores.length > 1 ? 'stores' : 'store'} {listOf(stores.map(({ name }) => name))}.
        Earlier edits can then no longer be undone.
      </li>
    </ol>
  );
}

function Choice({ onPick }: { onPick(listFiles: ListFiles): void }) {
  return (
    <>
      <p>
        Drop a store here, with its <code>-wal</code> file, or its folder, or a zip. It may have up to {LIMIT}. Nothing
        changes until you have seen what would happen.
      </p>
      <div>
        <StorePicker title="Choose files…" onPick={onPick} />{' '}
        <StorePicker title="Choose a folder…" onPick={onPick} isFolder />
      </div>
    </>
  );
}

function RestoreDialog({ workspace, snapshot }: Props & { snapshot: Snapshot | undefined }) {
  const given = useSignal<Snapshot | ListFiles | undefined>(snapshot);
  const ctx = useSignal('');
  const chosen = given.value;
  const sending = useResource<Source>(chosen);
  const checking = useResource<RestorePreview>(useMemo(() => ({}), [chosen, ctx.value]));
  const [source, preview] = [sending.data.value, checking.data.value];
  const error = sending.error.value ?? checking.error.value;
  const { client, health } = workspace.session();
  const contexts = workspace.catalog.contexts.value.map(({ name }) => name);
  const take = useCallback(
    (listFiles: ListFiles) => {
      given.value = listFiles;
    },
    [given],
  );
  useDropClaim({ hint: 'Drop to restore', take });

  useEffect(() => {
    if (!chosen) return;
    void sending.load(async (signal) => {
      if (typeof chosen === 'function') {
        const files = await chosen(signal);
        return upload(client, nameOfFiles(files), files, signal);
      }
      const { id, name, held } = chosen;
      return held ? upload(client, name, held.files, signal) : { name, from: { snapshot: id } };
    });
  }, [sending]);

  useEffect(() => {
    if (source) void checking.load(() => client.previewRestore(source.from, { ctx: ctx.value }));
  }, [source, checking]);

  const action = (
    <button
      type="button"
      class="button primary"
      disabled={!preview || preview.refusal !== undefined}
      onClick={() => source && restore(workspace, source, ctx.value)}
    >
      {preview && LOOKS[preview.verdict] !== GOOD ? 'Restore anyway' : 'Restore'}
    </button>
  );
  return (
    <Dialog title={`Restore into ${health.app?.name}`} actions={given.value && action}>
      {snapshot && given.value === snapshot && (
        <p class="muted">
          “{snapshot.name}”{snapshot.origin && `, taken from ${snapshot.origin} at ${timeOf(snapshot)}`}
        </p>
      )}
      {error && <Notice>{error.message}</Notice>}
      {(!given.value || (error && given.value !== snapshot)) && <Choice onPick={take} />}
      {source && contexts.length > 1 && (
        <p>
          Replace{' '}
          <Select
            label="The store to replace"
            value={ctx.value}
            options={[['', 'each store that matches'], ...contexts.map((name) => [name, `only ${name}`] as const)]}
            onChoose={(name) => {
              ctx.value = name;
            }}
          />
        </p>
      )}
      {given.value && !preview && !error && <Waiting step={source ? 'Checking the model' : 'Sending the files'} />}
      {preview?.refusal !== undefined && <Notice>{preview.refusal}</Notice>}
      {source && preview && preview.refusal === undefined && (
        <>
          {preview.stores.map((store) => (
            <Verdict key={store.name} {...store} />
          ))}
          <Warnings
            warnings={[...(given.value === snapshot ? (snapshot?.held?.warnings ?? []) : []), ...preview.warnings]}
          />
          <Steps preview={preview} source={source} />
        </>
      )}
    </Dialog>
  );
}

/** Without a snapshot, it asks for a store. */
export function offerRestore(workspace: CompareInputs, snapshot?: Snapshot): void {
  const advice = howToRestore(workspace.session());
  openDialog(
    advice === undefined ? (
      <RestoreDialog workspace={workspace} snapshot={snapshot} />
    ) : (
      <Dialog title="Restore" dismissal="Close">
        <p>{advice}</p>
      </Dialog>
    ),
  );
}
