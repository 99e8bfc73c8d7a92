#!/bin/sh
# copy.sh FOLDER PATH...: installs files and trees under FOLDER, readable by all, without the results of runs.
set -eu
folder=$1
shift
umask 022
mkdir -p "$folder"
tar -c --exclude='*.out' --exclude=__pycache__ --mode=u=rwX,go=rX "$@" | tar -x --no-same-owner -C "$folder"
