# SPDX-License-Identifier: GPL-2.0
"""A key of the TV's remote reaches /dev/input."""

import struct

from board.real import EXAMPLES
from suites.media.centre import RECEIVER, module_files
from suites.tv.test_cec import PLAYER, become_a_player
from vm import wait_for

MODULES = ("evdev", "rc-core", "cec")

# CEC's messages, and its code of the key.
PRESSED, RELEASED, SELECT = 0x44, 0x45, 0x00

# Linux's struct input_event, less its time.
EVENT = struct.Struct("<16xHHi")
EV_KEY, KEY_OK, REPEATED = 1, 352, 2


def test_a_key_is_pressed_and_released(boot, soc):
    def keys():
        events = EVENT.iter_unpack(bytes.fromhex(display.run("xxd -p /run/events")))
        return [(key, it) for kind, key, it in events if kind == EV_KEY and it != REPEATED]

    files = module_files(*MODULES)
    with boot(board=EXAMPLES[soc], driver=None, edid=RECEIVER, files=files) as display:
        display.run(" && ".join(f"insmod /{name}.ko" for name in MODULES))
        display.guest.load_driver("rust")
        display.model.wait_for_picture()
        become_a_player(display)
        display.run("""
            exec 4</dev/input/$(basename /sys/class/rc/rc0/input*/event*) >/run/events 2>&1
            dd bs=24 <&4 &""")
        display.model.send_cec(bytes([PLAYER, PRESSED, SELECT]))
        display.model.send_cec(bytes([PLAYER, RELEASED]))
        assert wait_for(keys, lambda seen: len(seen) >= 2) == [(KEY_OK, 1), (KEY_OK, 0)]
