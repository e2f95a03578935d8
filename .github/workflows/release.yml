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
jobs:
  amwalctl:
    strategy:
      matrix:
        include:
          # The oldest Linux that GitHub supports, so that the binary runs with an older C library too.
          - {runner: ubuntu-24.04, name: linux-x86_64, binary: amwalctl}
          - {runner: macos-latest, name: macos-arm64, binary: amwalctl}
          - {runner: windows-latest, name: windows-x86_64, binary: amwalctl.exe}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    env:
      NAME: ${{ matrix.name }}
      BINARY: ${{ matrix.binary }}
      # amwalctl turns a panic on a damaged workbook into an error, so it must be able to unwind.
      CARGO_PROFILE_RELEASE_PANIC: unwind
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: rustup update stable
      - run: cargo build --locked --release -p amwalctl
      - run: '"target/release/$BINARY" demo'
      - run: tar -czf "amwalctl-$NAME.tar.gz" LICENSE -C target/release "$BINARY"
      - uses: actions/upload-artifact@v4
        with:
          name: amwalctl-${{ matrix.name }}
          path: amwalctl-*.tar.gz
  function:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup update stable
      - run: |
          source scripts/tools.sh
          sam build
          zip -j amwal-webhooks-x86_64.zip .aws-sam/build/WebhookFunction/bootstrap
      - uses: actions/upload-artifact@v4
        with:
          name: function
          path: amwal-webhooks-*.zip
  draft:
    needs: [amwalctl, function]
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum amwal* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes amwal* SHA256SUMS
