import type { ComponentChildren } from 'preact';
import { useContext } from 'preact/hooks';
import type { Workspace } from '../../lib/state/workspace.ts';
import { ExtensionContext, type PartName } from './extension.ts';

interface Props {
  name: PartName;
  workspace: Workspace;
  /** What the served page shows in its place. Default: nothing. */
  children?: ComponentChildren;
}

export function ExtensionPart({ name, workspace, children }: Props) {
  const extension = useContext(ExtensionContext);
  if (!extension) return children;
  const Part = extension.parts[name];
  return <Part workspace={workspace} tools={extension.tools} />;
}
