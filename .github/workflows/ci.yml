name: CI
on:
  push:
    branches: [main]
  pull_request:
  schedule:
    # A new advisory can be about code that has not changed.
    - cron: "0 5 * * 1"
permissions:
  contents: read
env:
  RUSTUP_TOOLCHAIN: 1.95.0
  # The archive that CI tries has the tests' amwalctl, which is linked against the runner's own.
  NEWEST_GLIBC: "2.39"
jobs:
  ci:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
          # Earlier releases are compiled against the library.
          fetch-depth: 0
      - uses: actions/setup-python@v6
        id: python
        with:
          python-version: "3.11"
      - run: rustup toolchain install --profile minimal "$RUSTUP_TOOLCHAIN"
      - uses: actions/cache@v5
        with:
          path: |
            ~/.cargo/registry
            .venv
            target
          # .venv links to one exact Python, which a newer runner may no longer have.
          key: ci-${{ env.RUSTUP_TOOLCHAIN }}-${{ steps.python.outputs.python-version }}-${{ hashFiles('Cargo.lock', 'Cargo.toml', 'scripts/requirements*.txt') }}
      - run: bash .ci/run
  advisories:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: rustup toolchain install --profile minimal "$RUSTUP_TOOLCHAIN"
      - run: cargo install --locked --debug cargo-deny@0.21.0
      - run: cargo deny --workspace check advisories
