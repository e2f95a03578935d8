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
jobs:
  ci:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
          # Earlier releases are compiled against the library.
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup update stable
      - id: rust
        run: echo "version=$(rustc --version | cut -d ' ' -f 2)" >> "$GITHUB_OUTPUT"
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cargo/registry
            .venv
            target
          key: ci-${{ steps.rust.outputs.version }}-${{ hashFiles('Cargo.lock', 'Cargo.toml', 'scripts/requirements*.txt') }}
      - run: bash .ci/run
  advisories:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: rustup update stable
      - run: cargo install --locked --debug cargo-deny@0.21.0
      - run: cargo deny --workspace check advisories
