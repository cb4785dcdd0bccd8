#!/bin/sh
# Usage: install-janus.sh PYTHON
# Add janus-swi to PYTHON's environment if SWI-Prolog is new enough. Never fails: pyswip serves otherwise.
set -u
python=$1
oldest=90112 # 9.1.12, as SWI-Prolog's version flag spells it

version=$(swipl -f none -q -g 'current_prolog_flag(version, V), print(V)' -t halt 2>/dev/null </dev/null) || exit 0
[ "$version" -ge "$oldest" ] 2>/dev/null || exit 0

# janus is built against one SWI-Prolog, so try once for each version, and bypass pip's cache of built wheels.
log="$(dirname "$python")/../janus-$version.log"
[ -e "$log" ] && exit 0
echo "Installing janus-swi" >&2
"$python" -m pip install --no-cache-dir --force-reinstall 'janus-swi>=1.5' >"$log" 2>&1 ||
    echo "janus-swi did not build, so pyswip is used. The reason is in $log; delete that file to try again." >&2
exit 0
