#!/bin/sh
# Builds a scratch package that depends on this checkout's files by a git URL, and checks that it serves.
# Its app is called Demo, as ours is, since SwiftPM refuses some repeated names and confuses others.
#
#   check-swift-consumer.sh [RUNNER...]    RUNNER goes before each Swift command, as in `scripts/swift-root.sh run`
set -eu

checkout=$(cd "$(dirname "$0")/.." && pwd -P)
cd "$checkout"
work=$(mktemp -d /tmp/cdb-consumer.XXXXXX)
app=
trap '[ -z "$app" ] || kill "$app" 2>/dev/null; rm -rf "$work"' EXIT
trap 'exit 1' INT TERM

fail() {
  echo "check-swift-consumer: $1" >&2
  cat "$work/output" >&2
  exit 1
}

# A repository of its own, so that uncommitted work is checked, and the checkout's folder name does not matter.
git init -q --bare "$work/agent.git"
in_copy() { git --git-dir "$work/agent.git" --work-tree "$checkout" -c user.name=Test -c user.email=test@localhost "$@"; }
in_copy add --all
in_copy branch checked "$(in_copy commit-tree --no-gpg-sign -m Test "$(in_copy write-tree)")"

mkdir -p "$work/app/Sources/Demo"
cat >"$work/app/Package.swift" <<SWIFT
// swift-tools-version: 5.9
import PackageDescription

let package = Package(
  name: "App",
  platforms: [.macOS(.v12)],
  dependencies: [.package(url: "file://$work/agent.git", branch: "checked")],
  targets: [.executableTarget(name: "Demo", dependencies: [.product(name: "CoreDataBrowser", package: "agent")])]
)
SWIFT
cat >"$work/app/Sources/Demo/main.swift" <<SWIFT
import CoreData
import CoreDataBrowser

let (model, note) = (NSManagedObjectModel(), NSEntityDescription())
note.name = "Note"
model.entities = [note]
let container = NSPersistentContainer(name: "App", managedObjectModel: model)
_ = try container.persistentStoreCoordinator.addPersistentStore(
  ofType: NSInMemoryStoreType, configurationName: nil, at: nil)
_ = NSManagedObject(entity: note, insertInto: container.viewContext)

var options = CoreDataBrowserServer.Options()
options.port = 0
options.bindAddress = .loopback
options.stateDirectory = URL(fileURLWithPath: "$work/state")
try CoreDataBrowserServer(container: container, options: options).start()
_ = Timer.scheduledTimer(withTimeInterval: 60, repeats: false) { _ in exit(0) }
RunLoop.main.run()
SWIFT

"$@" swift build --package-path "$work/app" >"$work/output" 2>&1 || fail "the build failed"
! grep -q 'warning:' "$work/output" || fail "the build has warnings"

# Of two programs with one name, SwiftPM links either, so a build that went well proves nothing.
"$@" swift package --package-path "$work/app/.build/checkouts/agent" --scratch-path "$work/described" describe \
  >"$work/output" 2>&1 || fail "the package cannot be described"
! sed -n '/^Targets:/,$p' "$work/output" | grep -q 'Type: executable' || fail "a program of ours can replace the host's"

: >"$work/output"
"$@" "$work/app/.build/debug/Demo" >>"$work/output" 2>&1 &
app=$!
tries=0
until url=$(sed -n 's/^CoreDataBrowser: http/http/p' "$work/output") && [ -n "$url" ]; do
  [ $((tries += 1)) -le 150 ] || fail "the app printed no URL"
  sleep 0.2
done

expect() {
  reply=$(curl -s --noproxy '*' --max-time 20 -H "Authorization: Bearer ${url#*#token=}" "${url%/#*}$1") ||
    fail "$1 got no answer"
  case $reply in *"$2"*) ;; *) fail "$1 lacks $2: $reply" ;; esac
}

expect /api/entities/Note '"total":1'
expect / 'lab.js'
rm -r "$work"/app/.build/debug/CoreDataBrowser_CoreDataBrowser.*
expect / 'resource bundle'
expect /api/health '"ok":true'
echo "A package that depends on this repository builds and serves."
