#!/bin/sh
# Compiles the agent's exception net with its Objective-C catcher, against GNUstep, and raises exceptions under it.
# For Linux, where the package leaves the catcher out. On a Mac, the Swift tests cover it.
set -eu

cd "$(dirname "$0")/../native-agent"
catcher=$PWD/Sources/CoreDataBrowserObjC
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Debian builds GNUstep for GCC's runtime, and GCC does not know Clang's nullability.
for source in "$catcher/CDBExceptionCatcher.m" CatcherCheck/Raising.m; do
  # shellcheck disable=SC2046
  gcc -c -std=gnu11 $(gnustep-config --objc-flags) -Werror -D_Nonnull= -D_Nullable= -I "$catcher/include" \
    -o "$work/$(basename "$source").o" "$source"
done
echo "module CoreDataBrowserObjC { header \"$catcher/include/CDBExceptionCatcher.h\" }" >"$work/module.modulemap"

for optimisation in -Onone -O; do
  swiftc $optimisation -warnings-as-errors -I "$work" -import-objc-header CatcherCheck/Raising.h -o "$work/check" \
    CatcherCheck/main.swift Sources/CoreDataBrowser/Store/ExceptionNet.swift "$work"/*.o \
    -L "$(dirname "$(gcc -print-file-name=libobjc.so)")" -lobjc -lgnustep-base
  "$work/check"
done
