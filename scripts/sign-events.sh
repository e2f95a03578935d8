#!/usr/bin/env bash
# Makes events/*.json from events/payloads/ under a new key, and keeps only the key's public half.
set -euo pipefail
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cargo build --quiet --workspace

for payload in events/payloads/*.json; do
  name=$(basename "$payload")
  key=sample
  if [ "$name" = bad-signature.json ]; then key=stranger; fi
  "${CARGO_TARGET_DIR:-target}/debug/amwalctl" --dir "$scratch/$key" event "$payload" >"events/$name"
done
openssl pkey -in "$scratch/sample/private-key.pem" -pubout -out events/sample-public-key.pem
