import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { canInstall, ensure, TOOLS, type Tool } from './catalog.ts';

/** Installs missing tools in another process, silently: `ensure` tries again in view if that fails. */
export async function installAhead(tools: Tool[]): Promise<void> {
  const missing = canInstall ? [...new Set(tools)].filter((tool) => !tool.isPresent()).map(({ name }) => name) : [];
  if (missing.length === 0) return;
  console.log(`Installing from Debian's packages in the background: ${missing.join(', ')}…`);
  await once(spawn(process.execPath, [import.meta.filename, ...missing], { stdio: 'ignore' }), 'exit');
}

if (import.meta.main) TOOLS.filter(({ name }) => process.argv.includes(name)).forEach(ensure);
