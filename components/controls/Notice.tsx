import { CircleAlert, TriangleAlert } from 'lucide-preact';
import type { ComponentChildren } from 'preact';

export function Notice({ warning = false, children }: { warning?: boolean; children: ComponentChildren }) {
  const Icon = warning ? TriangleAlert : CircleAlert;
  return (
    <div class={warning ? 'notice warning' : 'notice'} role={warning ? 'status' : 'alert'}>
      <Icon size={13} aria-hidden="true" />
      <div>{children}</div>
    </div>
  );
}
