# Everything that needs Apple's frameworks. On Linux the same code runs against a stand-in for Core Data.
name: Apple platforms

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  core-data:
    name: Tests against real Core Data
    runs-on: macos-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - name: Make Core Data trap on use off a context's queue
        run: defaults write -g com.apple.CoreData.ConcurrencyDebug -int 1
      - name: Swift tests
        run: swift test --sanitize=thread --scratch-path .build/tsan
      - name: Contract suite
        if: ${{ !cancelled() }}
        run: npm test -- contract
      - name: Use as a dependency
        if: ${{ !cancelled() }}
        run: scripts/check-swift-consumer.sh

  build:
    name: Build for ${{ matrix.platform }}
    runs-on: macos-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        platform: [iOS, tvOS, "macOS,variant=Mac Catalyst"]
    steps:
      - uses: actions/checkout@v4
      # This product depends on the main one, so it builds both.
      - run: >-
          xcodebuild build -scheme CoreDataBrowserSwiftData
          -destination 'generic/platform=${{ matrix.platform }}' CODE_SIGNING_ALLOWED=NO
