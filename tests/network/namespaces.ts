import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { stopProcess } from '../../scripts/tools/server-process.ts';
import { eventually } from '../support/eventually.ts';
import { scratchFolder } from '../support/servers.ts';

const execute = ([command, ...args]) => execFileSync(command, args, { encoding: 'utf8', timeout: 30_000 });

function background([command, ...args], env = {}) {
  const child = spawn(command, args, { env: { ...process.env, ...env } });
  onTestFinished(() => stopProcess(child));
  return child;
}

/** A network namespace that lasts as long as the process holding it. */
async function createHost(address) {
  const holder = background(['unshare', '--net', 'sh', '-c', 'echo ready; exec cat']);
  await once(holder.stdout, 'data');
  const enter = ['nsenter', `--net=/proc/${holder.pid}/ns/net`];
  return { address, pid: holder.pid, enter, run: (...command) => execute([...enter, ...command]) };
}

/** Two hosts joined by one cable, with no way out. The addresses are from the range kept for documentation. */
export async function createNetwork() {
  const [phone, laptop] = [await createHost('192.0.2.10'), await createHost('192.0.2.20')];
  phone.run('ip', 'link', 'add', 'en0', 'type', 'veth', 'peer', 'name', 'en0', 'netns', String(laptop.pid));
  for (const host of [phone, laptop]) {
    host.run(
      'sh',
      '-ec',
      `ip link set lo up; ip address add ${host.address}/24 dev en0; ip link set en0 up; ip route add 224.0.0.0/4 dev en0`,
    );
  }
  return { phone, laptop };
}

/** Runs Avahi on the host as `<name>.local`, on a message bus of its own. Gives the environment that reaches it. */
export async function startAvahi(host, name) {
  const folder = scratchFolder();
  const [socket, busConfig, avahiConfig] = ['bus', 'bus.conf', 'avahi.conf'].map((file) => join(folder, file));
  const allowAll = '<allow user="*"/><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>';
  writeFileSync(
    busConfig,
    `<busconfig><listen>unix:path=${socket}</listen><policy context="default">${allowAll}</policy></busconfig>`,
  );
  writeFileSync(avahiConfig, `[server]\nhost-name=${name}\nuse-ipv6=no\n[wide-area]\nenable-wide-area=no\n`);
  background([...host.enter, 'dbus-daemon', '--nofork', `--config-file=${busConfig}`]);
  await eventually(() => existsSync(socket));

  const env = { DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${socket}` };
  // Its own /run keeps it apart from any Avahi that the machine runs.
  const daemon = 'mount -t tmpfs tmpfs /run; exec avahi-daemon --no-drop-root --no-chroot --no-rlimits -f "$0"';
  let log = '';
  background([...host.enter, 'unshare', '--mount', 'sh', '-ec', daemon, avahiConfig], env).stderr.on(
    'data',
    (chunk) => {
      log += chunk;
    },
  );
  await eventually(() => log.includes('Server startup complete'));
  return env;
}
