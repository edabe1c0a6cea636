"""`python -m robokin_ros` is the `robokin` command."""

from robokin_ros.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
