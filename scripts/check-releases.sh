#!/usr/bin/env bash
# Compiles the amwalctl of each earlier release against today's library. It needs the git history.
set -euo pipefail
cd "$(dirname "$0")/.."

releases=(4fea26b 7e871d3 b6fd223 5e29f55)
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}
workspace=$(mktemp -d)
trap 'rm -rf "$workspace"' EXIT

# They join a copy of this workspace, so that the crates that clippy has checked serve them too.
git ls-files -z ':!tests/it' ':!tests/e2e' ':!cli/tests' | xargs -0 cp --parents --target-directory "$workspace"
# Clippy has checked today's amwalctl. Only its dependencies are needed here.
echo 'fn main() {}' >"$workspace/cli/src/main.rs"
for release in "${releases[@]}"; do
  mkdir "$workspace/$release"
  git archive "$release:cli" Cargo.toml src | tar --extract --touch --directory "$workspace/$release"
  sed -i "s/^name = \"amwalctl\"/name = \"amwalctl-$release\"/" "$workspace/$release/Cargo.toml"
  # Without these settings, each would be checked a second time, as a test of itself.
  cat >>"$workspace/$release/Cargo.toml" <<END

[lib]
name = "amwalctl"
test = false
bench = false

[[bin]]
name = "amwalctl-$release"
path = "src/main.rs"
test = false
bench = false
END
  sed -i "s/^members = \[/members = [\"$release\", /" "$workspace/Cargo.toml"
done
cargo check --quiet --manifest-path "$workspace/Cargo.toml" --workspace --all-targets
echo "The amwalctl of ${releases[*]} still compiles."
