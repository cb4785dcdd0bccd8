#!/bin/sh
# Usage: create-venv.sh PYTHON FOLDER
set -eu
. "$(dirname "$0")/packages.sh"
python=$1

if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    echo "Python 3.11 or later is needed. Name one with: make PYTHON=python3.11" >&2
    exit 1
fi
# Debian and Ubuntu ship Python without the part that puts pip into an environment.
if ! "$python" -c 'import ensurepip' 2>/dev/null && may_install && has apt-get; then
    apt_install "$("$python" -c 'import sys; print("python%d.%d-venv" % sys.version_info[:2])')" || true
fi
echo "Creating $2" >&2
"$python" -m venv "$2"
