#!/bin/sh
# Stands in for `cc` during a run of the tests. quick_builds.py says why, and puts it on the PATH.
# Usage: cc.sh COMPILER FOLDER ARGUMENT...
compiler=$1 folder=$2
shift 2
unset LD_PRELOAD # a sanitizer would slow the compiler down

# A unit is compiled by `FLAG... -c UNIT -o OBJECT`.
previous= unit= object= flags=
for word; do
    case $previous:$word in
        -c:*) unit=$word ;;
        -o:*) object=$word ;;
        *:-I* | *:-include | -include:*) ;; # the preprocessed text stands for these
        *) flags="$flags $word" ;;
    esac
    previous=$word
done

case $unit in
    */handler.c)
        read -r line <"$unit"
        if [ "$line" = "/* throw-away */" ] ||
            { [ "$line" != "/* optimised */" ] && [ "$HYBRID_THOROUGH" != 1 ] && grep -q '^#include "specialised.h"' "$unit"; }; then
            exec "$compiler" "$@" -O0 -Dalways_inline=unused
        fi
        ;;
    *_core.c | *_boundary.c)
        "$compiler" "$@" -E -P -DNDEBUG || exit # the assertions in Python's macros would name our folder
        kept=$folder/$({ echo "$flags" && cat "$object"; } | cksum | tr ' ' -).o
        [ ! -f "$kept" ] || exec cp "$kept" "$object"
        "$compiler" "$@" && cp "$object" "$kept.$$" && mv "$kept.$$" "$kept"
        exit
        ;;
esac
exec "$compiler" "$@"
