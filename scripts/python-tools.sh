# shellcheck shell=bash
# Sourced from the repository's root: puts ruff, mypy and VTK on the PATH, in an environment of their own.

python_tools=$(realpath --canonicalize-missing "${CARGO_TARGET_DIR:-target}/python-tools")
# The copy of the list is made last, so an interrupted installation is done again.
if ! cmp --silent scripts/requirements.txt "$python_tools/requirements.txt"; then
    scripts/install-packages python3 python3-venv
    python3 -m venv --clear "$python_tools"
    # VTK's readers need none of the plotting packages that it asks for.
    "$python_tools/bin/pip" install --quiet --no-compile --no-deps --requirement scripts/requirements.txt
    cp scripts/requirements.txt "$python_tools"
fi
PATH=$python_tools/bin:$PATH
