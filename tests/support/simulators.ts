import { readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { SAMPLE_STORE } from '../../scripts/paths.ts';
import { writePlist } from '../../scripts/sample/write-plist.ts';
import { writeFiles } from './containers.ts';
import { scratchFolder } from './servers.ts';

export const METADATA = '.com.apple.mobile_container_manager.metadata.plist';
export const DATA = 'data/Containers/Data/Application';
export const STORE = 'Library/Application Support/Model.sqlite';
export const sample = () => readFileSync(SAMPLE_STORE);

export const device = (udid, name, state) => ({
  [`${udid}/device.plist`]: `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0"><dict>
  <key>UDID</key><string>${udid}</string><key>name</key><string>${name}</string>
  <key>runtime</key><string>com.apple.CoreSimulator.SimRuntime.iOS-18-2</string><key>state</key><integer>${state}</integer>
</dict></plist>`,
});

export const container = (folder, id, store = STORE, bytes = sample()) => ({
  [`${folder}/${METADATA}`]: writePlist({ MCMMetadataIdentifier: id }),
  [`${folder}/${store}`]: bytes,
});

function bundle(udid, id, name, groups = []) {
  const folder = `${udid}/data/Containers/Bundle/Application/B-${id}/App.app`;
  const list = groups.map((group) => `\n\t\t<string>${group}</string>`).join('');
  return {
    [`${folder}/Info.plist`]: writePlist({
      CFBundleIdentifier: id,
      CFBundleDisplayName: name,
      CFBundleExecutable: 'App',
    }),
    [`${folder}/App`]: `\0\x01code<key>com.apple.security.application-groups</key>\n\t<array>${list}\n\t</array>\0code`,
  };
}

/** A home folder with two simulators, shaped as Xcode makes them. */
export function simulators() {
  const home = realpathSync(scratchFolder());
  const set = writeFiles(join(home, 'Library/Developer/CoreSimulator/Devices'), {
    'device_set.plist': 'not a device',
    ...device('PAD', 'iPad', 1),
    ...bundle('PAD', 'org.example.notes', 'Notes'),
    ...container(`PAD/${DATA}/D1`, 'org.example.notes'),
    ...device('PHONE', 'Tom &amp; Jo’s iPhone', 3),
    ...bundle('PHONE', 'org.example.notes', 'Notes', ['group.team.shared']),
    ...container(`PHONE/${DATA}/D2`, 'org.example.notes'),
    ...container('PHONE/data/Containers/Shared/AppGroup/G1', 'group.team.shared', 'Shared.store'),
    ...bundle('PHONE', 'org.example.timer', 'Timer'),
    ...container(`PHONE/${DATA}/D3`, 'org.example.timer', 'Documents/log.txt', 'no store'),
    ...container('PHONE/data/Containers/Shared/AppGroup/G2', 'group.org.example.timer', 'default.store'),
    ...container('PHONE/data/Containers/Shared/AppGroup/G3', 'group.left.behind', 'Old.sqlite'),
    ...bundle('PHONE', 'org.example.fresh', 'Fresh'),
    ...container(`PHONE/${DATA}/D4`, 'org.example.fresh', 'tmp/x', ''),
    ...container(`PHONE/${DATA}/D5`, 'com.apple.reminders'),
    [`PHONE/${DATA}/D6/${METADATA}`]: 'bplist00 damaged beyond reading, and long enough',
  });
  return { home, set };
}
