import { unknownName } from './names.ts';
import type { Source, Target } from './source.ts';
import type { SourceName } from './source-name.ts';

/** Each kind loads only its own code, which keeps a short command quick. */
export async function openSource(name: SourceName): Promise<Source> {
  if ('address' in name) return (await import('./live-source.ts')).liveSource(name.address);
  return (await import('./file-source.ts')).fileSource(name);
}

export async function targetIn(source: Source, ctx: string | undefined): Promise<Target> {
  const server = await source.connect();
  if (ctx) {
    const names = (await server.client.contexts()).map(({ name }) => name);
    if (!names.includes(ctx)) throw unknownName(`There is no context ${ctx}.`, ctx, names);
  }
  return { ...server, source, ctx };
}
