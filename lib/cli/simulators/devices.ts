import { readdir } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { byName } from '../../protocol/text.ts';
import { readPlistFile, textOf } from './plist-file.ts';

const BOOTED = 3;

export const defaultDeviceSet = () => join(homedir(), 'Library/Developer/CoreSimulator/Devices');

export interface Simulator {
  name: string;
  udid: string;
  /** Such as `iOS 18.2`. */
  runtime: string;
  booted: boolean;
  folder: string;
}

/** The paths of a folder's entries, or none if it cannot be read. */
export async function entriesOf(folder: string): Promise<string[]> {
  return (await readdir(folder).catch(() => [])).sort().map((name) => join(folder, name));
}

async function readSimulator(folder: string): Promise<Simulator[]> {
  const plist = await readPlistFile(join(folder, 'device.plist'));
  const name = textOf(plist.get('name'));
  if (name === undefined || plist.get('isDeleted') === true) return [];
  const [system = '', ...version] =
    textOf(plist.get('runtime'))
      ?.replace(/^.*SimRuntime\./, '')
      .split('-') ?? [];
  const runtime = `${system} ${version.join('.')}`.trim();
  return [
    {
      name,
      udid: textOf(plist.get('UDID')) ?? basename(folder),
      runtime,
      booted: plist.get('state') === BOOTED,
      folder,
    },
  ];
}

/** Running ones first. */
export async function listSimulators(deviceSet: string): Promise<Simulator[]> {
  const simulators = (await Promise.all((await entriesOf(deviceSet)).map(readSimulator))).flat();
  return simulators.sort((a, b) => Number(b.booted) - Number(a.booted) || byName(a, b));
}
