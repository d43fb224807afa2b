# SPDX-License-Identifier: GPL-2.0
"""An arm64 kernel with everything built in, and the drop-in option."""

import re

import pytest

from board import monitors, report
from board.display import SOCS, Display
from kunit import ktap
from suites.builtin.kernels import boot, kernel, left_in_c
from vm import DEFAULT_EDID, Guest, modetest, wait_for
from vm.paths import from_environment


class DropIn:
    """The suite "configs" runs these too, on another flavour."""

    flavour = "builtin"

    @pytest.mark.parametrize("soc", SOCS)
    def test_a_1440p_monitor_gets_its_mode_and_sound(self, soc):
        with boot(self.flavour, soc, edid=DEFAULT_EDID.read_bytes()) as guest:
            assert guest.model.wait_for_picture().size == (2560, 1440)
            guest.run("aplay -q -D hw:0 -t raw -f S16_LE -r 48000 -c 2 /dev/zero >/dev/null 2>&1 &")
            wait_for(guest.model.audio, lambda audio: audio.reason is None)

    def test_the_first_probe_honours_the_parameters_of_the_drm_core(self):
        files = {"/lib/firmware/other.bin": monitors.HDMI_720P}
        cmdline = "drm.edid_firmware=HDMI-A-1:other.bin drm.edid_fixup=8"
        with boot(
            self.flavour, "rk3568", edid=monitors.HDMI_1080P, files=files, cmdline=cmdline
        ) as guest:
            display = Display(guest)
            assert display.model.wait_for_picture().size == (1280, 720)
            assert "from the firmware file other.bin" in report.of_kernel(display)

            # By default, one wrong byte in the header would be repaired.
            display.run("echo -n HDMI-A-2:other.bin >/sys/module/drm/parameters/edid_firmware")
            display.connect(b"\1" + monitors.HDMI_1080P[1:])
            assert display.edid() == b""

    def test_each_replaced_name_is_the_rust_function(self):
        assert left_in_c(self.flavour) == []

    def test_an_unmodified_driver_gets_the_helper(self):
        cmdline = "video=Virtual-1:modeline=50.25_1024_1068_1156_1344_600_603_609_625_-hsync_+vsync"
        with boot(self.flavour, "virt", cmdline=cmdline) as guest:
            assert "1024x600" in [mode.name for mode in modetest.probe(guest).modes]
            assert guest.run("cat /sys/class/graphics/fb0/virtual_size").output.split() == [
                "1024,600"
            ]
            assert "requested, kept" in guest.run("cat /sys/kernel/debug/dri/0/*/probe").output

    @pytest.mark.parametrize("strict", [0, 1])
    def test_the_kernels_own_drm_suites_pass_on_the_drop_in(self, strict):
        tests = from_environment("KERNEL_SOURCE") / "drivers/gpu/drm/tests"
        cmdline = f"kunit.enable=1 loglevel=1 drm_probe_rs.strict={strict}"
        with Guest(driver=None, kernel=kernel(self.flavour), cmdline=cmdline) as guest:
            passed = ktap.read_results(guest, ktap.list_suites(guest))
        print(f"{len(passed)} cases")
        assert [case for case, ok in passed.items() if not ok] == []
        # That one is built only with the panic screen.
        files = set(tests.glob("*_test.c")) - {tests / "drm_panic_test.c"}
        source = "".join(path.read_text() for path in files)
        declared = set(re.findall(r"KUNIT_CASE\w*\((\w+)", source))
        assert declared - {case.partition(".")[2] for case in passed} == set()

    @pytest.mark.parametrize("soc", SOCS)
    def test_cec_answers(self, soc):
        with boot(self.flavour, soc, edid=monitors.television(address=0x2100)) as guest:
            guest.model.wait_for_picture()
            guest.run("cec-ctl --playback")
            assert "name: TV" in guest.run("cec-ctl --to 0 --give-osd-name").output

    def test_a_built_in_c_driver_finds_the_helper_started(self):
        files = {"/lib/firmware/other.bin": DEFAULT_EDID}
        with boot(
            self.flavour, "virt", files=files, cmdline="drm.edid_firmware=other.bin"
        ) as guest:
            size = guest.run("cat /sys/class/graphics/fb0/virtual_size").output
        assert size.split() == ["2560,1440"]


class TestBuiltIn(DropIn):
    pass
