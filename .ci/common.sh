# What every step starts with. A step runs alone once `./run lint` or `./run test` has made .venv.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# Asked to resolve for another Python, uv would first try to download it.
export CI=true PIP_DISABLE_PIP_VERSION_CHECK=1 UV_PYTHON_DOWNLOADS=never
python=${PYTHON:-$PWD/.venv/bin/python}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

uv() {
    "$python" -m uv --quiet "$@"
}
