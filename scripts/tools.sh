# shellcheck shell=bash
# Sourced from the repository's root: installs the Python tools in .venv, puts them on the PATH,
# and keeps every tool away from real AWS credentials and from the network. That lasts until the
# shell ends, so never deploy from a shell that has sourced it.

install_tools() {
  local folder=$1 requirements=$2
  if ! cmp --silent "$requirements" "$folder/requirements.txt"; then
    python3 -m venv "$folder"
    # uv installs them several times as fast as pip. pip serves where uv cannot reach an index.
    "$folder/bin/pip" install --quiet uv==0.13.15
    "$folder/bin/uv" pip install --quiet --python "$folder" --requirement "$requirements" ||
      "$folder/bin/pip" install --quiet --requirement "$requirements"
    cp "$requirements" "$folder/requirements.txt"
  fi
}

install_tools .venv scripts/requirements.txt
# These need other versions of botocore and of jsonschema than SAM does.
install_tools .venv/ministack scripts/requirements-ministack.txt
install_tools .venv/api scripts/requirements-api.txt
export PATH="$PWD/.venv/bin:$PATH"

unset "${!AWS_@}" "${!AMWAL_@}"
export AWS_ACCESS_KEY_ID=test AWS_SECRET_ACCESS_KEY=test AWS_DEFAULT_REGION=us-east-1 AWS_REGION=us-east-1
export AWS_CONFIG_FILE=/dev/null AWS_SHARED_CREDENTIALS_FILE=/dev/null
export AWS_EC2_METADATA_DISABLED=true SAM_CLI_TELEMETRY=0
# The emulator is done at once, and SAM would wait five seconds between its looks.
export SAM_CLI_POLL_DELAY=0.2
# A call that is given no endpoint goes to a closed port on this machine, and not to AWS or Amwal.
export AWS_ENDPOINT_URL=http://127.0.0.1:1 AMWAL_BASE_URL=http://127.0.0.1:1
export PYTHONPATH="$PWD"
