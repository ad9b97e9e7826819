#!/usr/bin/env bash
# Uses Slackness from outside the checkout. Usage: packages.sh BUILD_FOLDER WAY [cmake options]
#   installed, python   from that build, in seconds
#   fetched, wheel, pip from the last commit, each with a build of its own; the wheel is kept in BUILD_FOLDER
set -euo pipefail
source=$(realpath "$(dirname "$0")/..")
build=$(realpath "$1")
way=$2
shift 2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

consume() {
  cmake -S "$source/tests/consumer" -B consumer -G Ninja -DCMAKE_CXX_FLAGS=-O1 "$@"
  cmake --build consumer --parallel "$(getconf _NPROCESSORS_ONLN)"
  for program in consumer/on_cpu consumer/on_any_engine; do
    [[ $program != */on_cpu && ! -e $program ]] || "$program" | grep -x '3.126 0.000'
  done
  consumer/from_c
}

test_package() {
  python3 -m venv fresh
  fresh/bin/pip install --quiet "$1"
  du -sh fresh/lib/*/site-packages/slackness{,.libs} 2>/dev/null || true
  fresh/bin/slackness selftest --quick >/dev/null
  fresh/bin/pip install --quiet pytest pyomo
  fresh/bin/python "$source/tests/run_documents.py" "$source/README.md"
  PATH=$work/fresh/bin:$PATH fresh/bin/python -B -m pytest --quiet "$source"/python/tests/test_{affine,functions,pyomo}.py
}

case $way in
  installed)
    cmake --install "$build" --prefix first >/dev/null
    mv first moved
    moved/bin/slackness solve --model josephy
    consume -DCMAKE_PREFIX_PATH="$work/moved" "$@"
    ;;
  python)
    cmake --install "$build" --prefix site --component python >/dev/null
    export PATH=$build/bin:$PATH PYTHONPATH=$work/site
    # JAX starts threads, and other tests fork.
    "$1" -B -m pytest --quiet "$source/python/tests" --ignore "$source/python/tests/test_jax.py" "${@:2}"
    "$1" -B -m pytest --quiet "$source/python/tests/test_jax.py" "${@:2}" || (($? == 5)) # 5: it is skipped
    ;;
  fetched)
    consume -DFROM_GIT="file://$source" -DCOMMIT="$(git -C "$source" rev-parse HEAD)" "$@"
    ;;
  wheel)
    git clone --quiet "$source" clone
    "$build/venv/bin/python" -m build --outdir dist clone # the sdist, and the wheel from that
    PATH=$build/venv/bin:$PATH auditwheel repair --exclude 'libcu[dbs]*.so.*' --exclude 'libnv*.so.*' \
      --wheel-dir repaired dist/*.whl
    cp repaired/*.whl "$build"
    du -h repaired/*.whl
    test_package repaired/*.whl
    ;;
  pip)
    test_package "git+file://$source"
    ;;
  *)
    echo "packages.sh: there is no way '$way'" >&2
    exit 2
    ;;
esac
