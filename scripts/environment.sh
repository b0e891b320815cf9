# Sourced from the repository's root by the other scripts.
# `use_environment NAME` makes and activates a virtual environment under the build folder, with the
# packages of scripts/requirements-NAME.txt, and builds this checkout's Python package into it.

target=${CARGO_TARGET_DIR:-target}

use_environment() {
    local folder=$target/python-$1 requirements=scripts/requirements-$1.txt
    shift
    if ! cmp -s "$requirements" "$folder/requirements.txt"; then
        "${PYTHON:-python3}" -m venv --clear "$folder"
        "$folder/bin/python" -m pip install --quiet --requirement "$requirements"
        cp "$requirements" "$folder/requirements.txt"
    fi
    source "$folder/bin/activate"
    maturin develop --quiet --locked "$@"
}
