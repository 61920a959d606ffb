import { createContext } from 'preact';
import type { Zone } from '../../lib/state/layout.ts';

export const ZoneContext = createContext<Zone>('utc');
