# Untested: it is linted, and has never run. It makes a draft, so look at the files before you publish.
name: Release
on:
  push:
    tags: ["v*"]
permissions:
  contents: read
defaults:
  run:
    shell: bash
env:
  RUSTUP_TOOLCHAIN: 1.95.0
jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup toolchain install --profile minimal "$RUSTUP_TOOLCHAIN"
      - run: |
          source scripts/tools.sh
          python -m scripts.archive
          test "$(target/archives/*/amwalctl --version)" = "amwalctl ${GITHUB_REF_NAME#v}"
          target/archives/*/amwalctl demo
      - uses: actions/upload-artifact@v6
        with:
          name: function
          path: .aws-sam/build
          include-hidden-files: true
      - uses: actions/upload-artifact@v6
        with:
          name: archive-linux
          path: target/archives/*.tar.gz*
  # These take the function that was built on Linux.
  others:
    needs: linux
    strategy:
      matrix:
        runner: [macos-15, windows-2025]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/download-artifact@v7
        with:
          name: function
          path: .aws-sam/build
      - run: rustup toolchain install --profile minimal "$RUSTUP_TOOLCHAIN"
      - run: python -m scripts.archive --keep-function
      - run: target/archive/amwalctl demo
      - uses: actions/upload-artifact@v6
        with:
          name: archive-${{ matrix.runner }}
          path: target/archives/*.tar.gz*
  draft:
    needs: others
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v7
        with:
          pattern: archive-*
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes amwal-webhooks-*
