# Builds the web page and the three programs for a tag, and attaches them to a draft release.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  page:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: rustup update stable && rustup target add wasm32-unknown-unknown
      - run: src/web/build
      - uses: actions/upload-artifact@v4
        with:
          name: page
          path: target/web/abstype.html

  program:
    strategy:
      matrix:
        include:
          - { runner: ubuntu-latest, name: linux, file: abstype }
          - { runner: macos-latest, name: macos, file: abstype }
          - { runner: windows-latest, name: windows, file: abstype.exe }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: cargo build --release --locked
      - run: target/release/abstype test sessions/tour.sess
      - run: tar -czf "abstype-${{ matrix.name }}.tar.gz" LICENSE -C target/release "${{ matrix.file }}"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: abstype-${{ matrix.name }}.tar.gz

  publish:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [page, program]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: files
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" files/* --draft --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
