import type { Inspector } from '../inspector.ts';
import { createOpening } from '../opening.ts';
import type { FileTools } from './file-tools.ts';
import type { Mark } from './marks.ts';

const inspectors = new WeakMap<FileTools, Promise<Inspector>>();

/** Opens it in an inspector of its own, so that the app's timeline, recording and drafts go on. */
export async function browseMark(tools: FileTools, { name, files, takenAt }: Mark, signal: AbortSignal): Promise<void> {
  const loading = inspectors.get(tools) ?? tools.loadInspector();
  inspectors.set(tools, loading);
  const inspector = await loading;
  const { connection } = inspector;
  const opening = createOpening(connection, tools.startServer);
  signal.addEventListener('abort', opening.cancel);
  await opening.open(async () => files);
  signal.removeEventListener('abort', opening.cancel);
  signal.throwIfAborted();
  const failure = opening.error.peek() ?? connection.error.peek();
  if (failure) throw failure;
  tools.browsing.value = {
    title: `${name}, from ${takenAt.toLocaleTimeString()}`,
    inspector,
    leave: connection.disconnect,
  };
}
