import * as v from 'valibot';
import { CountSchema } from './values.ts';

export const FrameSchema = v.object({
  /** The executable or library. */
  image: v.nullish(v.string()),
  /** Demangled. Null if it has no name. */
  symbol: v.nullish(v.string()),
  /** Bytes from the symbol's start. */
  offset: v.nullish(CountSchema),
  address: v.string(),
  /** It is the app's own code. */
  isApp: v.boolean(),
});

/** Innermost first. */
export const StackSchema = v.object({ frames: v.array(FrameSchema) });

export type Frame = v.InferOutput<typeof FrameSchema>;
export type Stack = v.InferOutput<typeof StackSchema>;
