# SPDX-License-Identifier: GPL-2.0
"""Options and fixtures of the suites that boot a Rockchip board."""

from contextlib import contextmanager

import pytest

from board.display import SOCS, Display, checked
from vm import Guest

pytest.register_assert_rewrite("board.real")


def pytest_addoption(parser):
    parser.addoption("--driver", choices=("rust", "c"), default="rust", help="the driver to test")


def pytest_configure(config):
    config.addinivalue_line("markers", "c_fails(reason): the kernel's C driver is known to fail")


def pytest_itemcollected(item):
    # One worker runs all the tests that can share a guest.
    soc = item.callspec.params.get("soc") if hasattr(item, "callspec") else None
    group = ".".join(filter(None, (item.path.parent.name, item.path.stem, soc)))
    item.add_marker(pytest.mark.xdist_group(group))

    if item.config.getoption("driver") == "c" and (marker := item.get_closest_marker("c_fails")):
        options = {"raises": AssertionError, "strict": True, **marker.kwargs}
        item.add_marker(pytest.mark.xfail(reason=marker.args[0], **options))


@pytest.fixture(scope="session")
def driver(request):
    return request.config.getoption("driver")


@pytest.fixture(scope="session")
def needs_our_driver(driver):
    if driver == "c":
        pytest.skip("the C code has no such feature")


@pytest.fixture(scope="module", params=SOCS)
def soc(request):
    return request.param


@pytest.fixture(scope="module")
def boot(soc, driver):
    """Gives a context manager that takes Guest's arguments, and checks the log at its end."""

    @contextmanager
    def booted(**arguments):
        with Guest(**{"board": soc, "driver": driver, **arguments}) as guest:
            yield Display(guest)
            guest.check_log()
            assert guest.model.unclocked_accesses() == 0
            assert guest.model.iommu_faults() == 0

    return booted


@pytest.fixture
def display(shared):
    """The guest that a module's tests share, through a fixture `shared` of its own."""
    shared.model.mend_ddc()
    shared.model.wake()
    with checked(shared):
        yield shared


def pytest_terminal_summary(terminalreporter):
    """Prints what tests have recorded as a "figure"."""
    for outcome in ("passed", "failed"):
        for result in terminalreporter.stats.get(outcome, ()):
            for name, text in result.user_properties:
                if name == "figure":
                    terminalreporter.write_line(text)
