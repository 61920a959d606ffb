#!/bin/sh
# Debian 12 has no Swift compiler, so this keeps Debian 13's in a root folder of its own. Needs root.
#
#   swift-root.sh installed        succeeds if the root folder is ready
#   swift-root.sh install          makes it (3.4 GB)
#   swift-root.sh run COMMAND...   runs a command in it, in the current folder
set -eu

root=${CDB_SWIFT_ROOT:-/var/cache/coredata-browser/swift-root}
checkout=$(cd "$(dirname "$0")/.." && pwd -P)
ready="$root/.ready"
# GNUstep is for the exception catcher's check.
packages='swiftlang swiftlang-dev libc6-dev libstdc++-14-dev git libavahi-compat-libdnssd-dev gobjc libgnustep-base-dev'

install() {
  export DEBIAN_FRONTEND=noninteractive
  if ! command -v debootstrap >/dev/null; then
    apt-get update -qq
    apt-get install -y -qq --no-install-recommends debootstrap
  fi
  if [ ! -x "$root/usr/bin/apt-get" ] || [ -d "$root/debootstrap" ]; then
    mkdir -p "$root"
    unshare -m debootstrap --variant=minbase trixie "$root"
  fi
  run dpkg --configure -a
  run apt-get update -qq
  # shellcheck disable=SC2086
  run apt-get install -y -qq --no-install-recommends $packages
  run apt-get clean
  echo "$packages" >"$ready"
}

# Mounts live in a private namespace: none outlives the command, so deleting the root folder
# can never reach the checkout. Every step execs, so the caller's process id is the command's.
# shellcheck disable=SC2016
enter='
  root=$1 checkout=$2 folder=$3
  shift 3
  mount -t proc proc "$root/proc"
  mount --rbind /dev "$root/dev"
  mount --bind /tmp "$root/tmp"
  for shared in "$checkout" "$folder"; do
    mkdir -p "$root$shared"
    mount --bind "$shared" "$root$shared"
  done
  exec chroot "$root" env -C "$folder" "$@"
'

run() {
  (run_in_place "$@")
}

run_in_place() {
  exec unshare -m sh -euc "$enter" sh "$root" "$checkout" "$(pwd -P)" "$@"
}

action=${1:-}
[ $# -eq 0 ] || shift
case $action in
  installed) [ -e "$ready" ] && [ "$(cat "$ready")" = "$packages" ] ;;
  install) install ;;
  run) run_in_place "$@" ;;
  *) echo "usage: swift-root.sh installed | install | run COMMAND..." >&2; exit 2 ;;
esac
