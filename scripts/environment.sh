# Sourced by the other scripts, with $root set: keeps the checkout's virtual environment ready.
# ROBOKIN_VENV puts it somewhere else, and PYTHON chooses its interpreter.

venv=${ROBOKIN_VENV:-$root/.venv}

# A sourced ROS installation would mix its libraries with those from PyPI.
if [ -n "${ROS_DISTRO:-}" ]; then unset PYTHONPATH LD_LIBRARY_PATH; fi
# Set by the ROS wheels of whichever environment started this script.
unset _ROS_WHEELS_BOOTSTRAP_COMPLETE

fail() {
  echo "robokin: $*" >&2
  exit 2
}

# Prefers a Python that has ROS wheels; a later one still runs the mathematics.
find_python() {
  for newest in 13 99; do
    for name in ${PYTHON:-python3 python3.13 python3.12 python3.11 python3.10 python}; do
      if "$name" -c "import sys; sys.exit(not (3, 10) <= sys.version_info[:2] <= (3, $newest))" \
        2>/dev/null; then
        echo "$name"
        return
      fi
    done
  done
  fail "this needs Python 3.10 or later. Install it, or name it: PYTHON=/path/to/python3 $0"
}

# is_installed EXTRA: the stamp is written last, and names all that decides what is installed.
is_installed() {
  [ -x "$venv/bin/python" ] && [ "$(cat "$venv/installed-$1" 2>/dev/null)" = "$wanted" ]
}

install_extra() {
  if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
    python=$(find_python) || exit
    echo "Making a Python environment in $venv, once ..."
    rm -f "$venv"/installed-* "$venv"/bin/python*
    "$python" -m venv "$venv" ||
      fail "Python cannot make an environment. On Debian or Ubuntu: sudo apt install python3-venv"
  fi
  echo "Installing the dependencies ($1); this takes a few minutes, once ..."
  "$venv/bin/python" -m pip install --disable-pip-version-check --editable "$root[$1]" ||
    fail "pip could not install the dependencies. See its message above, then run this again"
  "$venv/bin/python" -m compileall -qq "$root/robokin_ros" || true # For a quick start.
  echo "$wanted" >"$venv/installed-$1"
}

# ensure_extra EXTRA: installs the package with one of its extras, unless that is done.
ensure_extra() {
  wanted="$root $(cd "$root" && cat pyproject.toml setup.py ros-wheels.txt | cksum)"
  if is_installed "$1"; then return; fi
  if ! mkdir -p "$venv" 2>/dev/null || [ ! -w "$venv" ]; then
    fail "$venv is not writable. Name another place: ROBOKIN_VENV=~/robokin-venv $0"
  fi
  (
    if command -v flock >/dev/null && ! flock -n 9; then
      echo "Waiting for another first start to finish ..."
      flock 9
    fi
    is_installed "$1" || install_extra "$1"
  ) 9>"$venv/lock" >&2
}
