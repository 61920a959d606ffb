import { useSignal } from '@preact/signals';
import { useEffect, useRef } from 'preact/hooks';

const REST_MS = 150;

/** How far the view last moved straight down, or up if negative. Zero once it rests or moves sideways. */
export function useVerticalStep({ top, left }: { top: number; left: number }): number {
  const rests = useSignal(0);
  const last = useRef({ top, left, step: 0, rests: rests.value });
  const before = last.current;
  const lastingStep = before.rests === rests.value ? before.step : 0;
  const step = left === before.left ? top - before.top || lastingStep : 0;
  last.current = { top, left, step, rests: rests.value };

  useEffect(() => {
    const timer = step === 0 ? undefined : setTimeout(() => rests.value++, REST_MS);
    return () => clearTimeout(timer);
  }, [top, step]);
  return step;
}
