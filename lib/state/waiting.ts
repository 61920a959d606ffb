import { effect } from '@preact/signals';

/** Resolves once `holds`, which reads signals, is true. */
export async function until(holds: () => boolean): Promise<void> {
  let stop = () => {};
  await new Promise<void>((resolve) => {
    stop = effect(() => void (holds() && resolve()));
  });
  stop();
}

export const delay = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
