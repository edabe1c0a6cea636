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

# Shows that a step is alive, for as long as the script is: on a terminal, with pip's count.
show_progress() {
  while sleep 1 && kill -0 $$ 2>/dev/null; do
    elapsed=$(($(date +%s) - started))
    if [ -t 2 ]; then
      found=$(tail -n "+$first_line" "$log" | grep -c '^Collecting ' || true)
      printf '\r%s ... %s s' "$title" "$elapsed"
      [ "$found" = 0 ] || printf ', %s packages' "$found"
    elif [ $((elapsed % 5)) = 0 ]; then
      printf .
    fi
  done
}

# step TITLE ADVICE COMMAND...: runs a command with its output in the log, and names it in one line.
step() {
  title=$1 advice=$2 started=$(date +%s) first_line=$(($(wc -l <"$log") + 1)) status=0
  shift 2
  printf '%s ...' "$title"
  show_progress 9>&- &
  "$@" >>"$log" 2>&1 </dev/null || status=$?
  kill $! && { wait $! 2>/dev/null || true; }
  [ ! -t 2 ] || printf '\r\033[K%s ...' "$title"
  if [ "$status" != 0 ]; then
    echo " failed. The end of $log:"
    tail -n "+$first_line" "$log" | tail -n 20 | sed 's/^/  /'
    fail "$advice"
  fi
  echo " done in $(($(date +%s) - started)) s"
}

# is_installed EXTRA...: a stamp is written last, and names all that decides what is installed.
is_installed() {
  [ -x "$venv/bin/python" ] || return
  for name in core "$@"; do
    [ "$(cat "$venv/installed-$name" 2>/dev/null)" = "$wanted" ] || return
  done
}

install_with() {
  extras=$(echo "$@" | tr ' ' ,) log=$venv/setup.log python=
  "$venv/bin/python" -m pip --version >/dev/null 2>&1 || python=$(find_python) || exit
  echo "Setting up $venv, once. The details go to $log."
  : >"$log"
  if [ -n "$python" ]; then
    rm -f "$venv"/installed-* "$venv"/bin/python*
    step "Making a Python environment" \
      "Python cannot make an environment. On Debian or Ubuntu: sudo apt install python3-venv" \
      "$python" -m venv "$venv"
  fi
  step "Installing the dependencies${extras:+ ($extras)}" \
    "pip could not install the dependencies. Mend what it reports, then run this again" \
    "$venv/bin/python" -m pip install --disable-pip-version-check --progress-bar off \
    --editable "$root${extras:+[$extras]}"
  "$venv/bin/python" -m compileall -qq "$root/robokin_ros" || true # For a quick start.
  for name in core "$@"; do echo "$wanted" >"$venv/installed-$name"; done
}

# ensure_installed EXTRA...: installs the package with these extras, unless that is done.
ensure_installed() {
  wanted="$root $(cd "$root" && cat pyproject.toml setup.py ros-wheels.txt | cksum)"
  if is_installed "$@"; then return; fi
  if ! mkdir -p "$venv" 2>/dev/null || [ ! -w "$venv" ]; then
    fail "$venv is not writable. Name another place: ROBOKIN_VENV=~/robokin-venv $0"
  fi
  (
    if command -v flock >/dev/null && ! flock -n 9; then
      echo "Waiting for another first start to finish ..."
      flock 9
    fi
    is_installed "$@" || install_with "$@"
  ) 9>"$venv/lock" >&2
}
