# SPDX-License-Identifier: GPL-2.0
"""Where the parts of a guest are. The scripts build them and name them in the environment."""

import os
from pathlib import Path

from .errors import GuestError

TESTING = Path(__file__).resolve().parent.parent


def from_environment(name: str) -> Path:
    value = os.environ.get(name)
    if not value:
        raise GuestError(f"{name} is not set; `make run` and `make test` set it")
    if not Path(value).exists():
        raise GuestError(f"{name} names {value}, which does not exist")
    return Path(value)
