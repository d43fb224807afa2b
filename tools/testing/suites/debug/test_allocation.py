# SPDX-License-Identifier: GPL-2.0
"""A failure at each allocation in turn. Leaks are looked for when the guest ends."""

import pytest

from board import monitors
from board.display import CONNECTOR, MODULES, NO_CONSOLE

FAILSLAB = "/sys/kernel/debug/failslab"
MASTER = "display-subsystem"
MASTERS_DRIVER = "/sys/bus/platform/drivers/rockchip-drm"

MONITOR = monitors.edid(
    "Fails",
    [monitors.P720],
    monitors.cta(monitors.video(4, 16), monitors.audio(), monitors.hdmi(), tv=True),
    monitors.cta(timings=[monitors.P1080]),
)


@pytest.fixture(scope="module")
def shared(boot):
    with boot(edid=MONITOR, cmdline=f"{NO_CONSOLE} video=HDMI-A-1:1024x768") as display:
        display.run(f"cd {FAILSLAB}; echo N >ignore-gfp-wait; echo 0 >verbose")
        yield display


def only_below(display, module):
    """Counts only the allocations that have a function of `module` among their callers."""
    display.run(f"""
        set -- $(grep '^{module} ' /proc/modules); cd {FAILSLAB}
        start=$(cat /sys/module/{module}/sections/.text)
        echo 32 >stacktrace-depth
        echo $start >require-start
        printf '%#x\\n' $((start + $2)) >require-end""")


def write_failing(display, nth, *writes):
    """Writes each text to its path, and returns whether that made so many allocations."""
    commands = "; ".join(f"echo {text} 2>/dev/null >$(echo {path})" for text, path in writes)
    left = display.run(f"""
        exec 4>/proc/self/fail-nth
        echo {nth} >&4; {commands}
        read -r left </proc/self/fail-nth; echo 0 >&4; echo $left""")
    return left.splitlines()[-1] == "0"


def test_a_probe_gives_fewer_modes_and_the_next_is_whole(display):
    def whole():
        display.run(f"echo detect >$(echo {CONNECTOR}/status)")
        return sorted(display.mode_names()), display.edid()

    expected = whole()
    only_below(display, "drm_probe_rs")
    nth, hurt = 1, 0
    while write_failing(display, nth, ("detect", f"{CONNECTOR}/status")):
        hurt += sorted(display.mode_names()) != expected[0]
        assert whole() == expected, f"after allocation {nth}"
        nth += 1
    print(f"{nth - 1} allocations, {hurt} of which cost modes")
    assert nth > len(expected[0])
    assert hurt


def test_a_bind_fails_cleanly_and_the_next_is_whole(display, driver):
    expected = display.probe().modes
    only_below(display, MODULES[driver])
    directory = display.unbind()
    # The master comes last, or all its own allocations would be below our probe. The DRM core
    # oopses with any driver if drm_sysfs_minor_alloc() fails.
    display.run(f"echo {MASTER} >{MASTERS_DRIVER}/unbind")
    binds = (display.device, f"{directory}/bind"), (MASTER, f"{MASTERS_DRIVER}/bind")
    nth, refused = 1, 0
    while write_failing(display, nth, *binds):
        refused += not display.exists()
        display.guest.run(
            f"echo {display.device} >{directory}/unbind; echo {MASTER} >{MASTERS_DRIVER}/unbind",
            check=False,
        )
        assert display.regulator_users() == 0, f"after allocation {nth}"
        nth += 1
    print(f"{nth - 1} allocations, {refused} of which stopped the bind")
    assert refused
    assert display.probe().modes == expected
    with display.showing("1280x720", 60) as signal:
        assert signal.reason is None
