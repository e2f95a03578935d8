#!/usr/bin/env bash
# Builds the function of the last release in target/, for the tests of an upgrade and a rollback.
# Run `source scripts/tools.sh` and `sam build` first. It needs the git history.
set -euo pipefail
cd "$(dirname "$0")/.."

release=5e29f55
target=${CARGO_TARGET_DIR:-$PWD/target}
folder=$target/$release
[ -f "$folder/.aws-sam/build/template.yaml" ] && exit

rm -rf "$folder"
mkdir -p "$folder"
git archive "$release" | tar --extract --directory "$folder"
cd "$folder"
# It uses the crates that today's build has compiled. Its own code need not be optimised.
printf '\n[profile.release.package.amwal-webhooks]\nopt-level = 0\n' >>Cargo.toml
ln -s "$target" target
sam build
rm target
