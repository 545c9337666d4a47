# Builds everything that a release has, and keeps it with the run. It publishes nothing. See docs/releases.md.
name: Release

on:
  push:
    tags: ["v[0-9]*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  DDSAC_OUT: artefacts
  RUSTUP_TOOLCHAIN: "1.95.0"

jobs:
  version:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - run: release/version "$TAG"
        env:
          TAG: ${{ github.ref_type == 'tag' && github.ref_name || '' }}

  build:
    needs: version
    strategy:
      fail-fast: false
      matrix:
        script: [binary, wheel]
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
        include:
          - { script: sdist, runner: ubuntu-24.04 }
          - { script: extension, runner: ubuntu-24.04 }
          - { script: site, runner: ubuntu-24.04 }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    steps:
      # The scripts, and the files that the binary embeds, must keep their line ends on Windows.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - if: matrix.script == 'site'
        run: rustup target add wasm32-unknown-unknown
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - if: matrix.script == 'extension' || matrix.script == 'site'
        uses: actions/setup-node@v5
        with:
          node-version: 22
      - run: release/${{ matrix.script }}
      - uses: actions/upload-artifact@v4
        with:
          name: part-${{ matrix.script }}-${{ matrix.runner }}
          path: artefacts
          if-no-files-found: error

  collect:
    needs: build
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/download-artifact@v5
        with:
          pattern: part-*
          path: artefacts
          merge-multiple: true
      - run: cat ./*.sha256 | tee SHA256SUMS | sha256sum --check --strict
        working-directory: artefacts
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: artefacts
          if-no-files-found: error
