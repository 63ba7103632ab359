name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # Everything, the USB guest included. The guest is built from Debian's kernel package.
  linux:
    runs-on: ubuntu-latest
    container:
      image: node:20-bookworm
      # Loop devices and FUSE, which the tests use as judges.
      options: --privileged
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run

  # The main job and the drivers' tests. Nothing here opens a drive.
  portable:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
        node: [20, "lts/*"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - run: npm ci
      - run: node dist/cli.js demo --yes
      - run: node dist/cli.js list --all
      - run: npx vitest run --project standalone test/drivers test/block test/partition test/scan
