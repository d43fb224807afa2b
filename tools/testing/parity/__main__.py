# SPDX-License-Identifier: GPL-2.0
"""`make parity`."""

import sys

from vm import GuestError

from . import compare, monitors_to_test


def main() -> int:
    try:
        outcome = compare(monitors_to_test())
    except (GuestError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    print(outcome)
    return 1 if outcome.differences else 0


if __name__ == "__main__":
    sys.exit(main())
