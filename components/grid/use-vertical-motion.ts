import { useSignal } from '@preact/signals';
import { useEffect, useRef } from 'preact/hooks';

const REST_MS = 150;

/** Whether the view is moving straight up or down: from its first step until it rests or moves sideways. */
export function useVerticalMotion({ top, left }: { top: number; left: number }): boolean {
  const rests = useSignal(0);
  const last = useRef({ top, left, isMoving: false, rests: rests.value });
  const before = last.current;
  const goesOn = before.isMoving && before.rests === rests.value;
  const isMoving = left === before.left && (top !== before.top || goesOn);
  last.current = { top, left, isMoving, rests: rests.value };

  useEffect(() => {
    const timer = isMoving ? setTimeout(() => rests.value++, REST_MS) : undefined;
    return () => clearTimeout(timer);
  }, [top, isMoving]);
  return isMoving;
}
