# SPDX-License-Identifier: GPL-2.0
"""A media centre: a real board with ALSA's configuration, on a receiver that takes every format."""

from array import array
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from board import monitors
from board.display import CARD_MODULES, CODEC_MODULES, Display
from commands import TOP
from suites.media.clips import Bitstream
from vm import wait_for
from vm.initramfs import Files
from vm.paths import from_environment
from vm.reports import Sound

ANY_RATE = "rockchip.pll_any_rate=1"
PASSTHROUGH = "snd_soc_rockchip_iec958.passthrough=1"

# 720p, which is the cheapest to emulate, at 60 and 24 Hz.
RECEIVER = monitors.edid(
    "Receiver",
    [monitors.P720],
    monitors.cta(
        monitors.video(4, 60),
        monitors.audio(),
        monitors.bitstreams(),
        monitors.hdmi(deep_colour=True),
        monitors.hdr(),
        tv=True,
    ),
)

# As the packages of two kernels leave it.
ALSA_FILES = {
    f"/etc/alsa/conf.d/{name}.conf": TOP / "packaging/dw-hdmi-rs-alsa.conf" for name in "ab"
}


def module_files(*names: str) -> Files:
    """Those of this directory's Kbuild, for `insmod /NAME.ko`."""
    return {f"/{name}.ko": from_environment("MEDIA_MODULE_DIR") / f"{name}.ko" for name in names}


@contextmanager
def media_centre(
    boot: Callable[..., AbstractContextManager[Display]], files: Files, **arguments: Any
) -> Iterator[Display]:
    """The guest's time is its count of instructions, so that a busy host causes no underrun."""
    with boot(edid=RECEIVER, icount=True, files={**ALSA_FILES, **files}, **arguments) as display:
        assert display.guest.driver
        display.run(f"modprobe -a {CARD_MODULES} {CODEC_MODULES[display.guest.driver]}")
        wait_for(lambda: display.run("ls /dev/snd"), lambda nodes: "pcmC0D0p" in nodes)
        display.model.wait_for_picture()
        yield display


def words(sound: Sound) -> bytes:
    """The upper 16 bits of each sample."""
    return array("h", sound.data)[1::2].tobytes()


def check_samples(sound: Sound, played: bytes) -> None:
    """Fails unless all that was played has arrived, and after it only silence."""
    heard = words(sound)
    wanted = played.ljust(len(heard), b"\0")
    if heard != wanted:
        pairs = enumerate(zip(heard, wanted, strict=False))
        first = next((at for at, (one, other) in pairs if one != other), len(heard))
        raise AssertionError(f"{len(heard)} bytes for {len(played)}; they differ from byte {first}")


def check_bitstream(sound: Sound, stream: Bitstream) -> None:
    """Fails unless it has arrived bit for bit, and is announced as IEC 61937 and HDMI require."""
    audio, lanes = sound.audio, stream.channels // 2
    assert (audio.reason, audio.non_pcm, audio.high_bit_rate) == (None, True, lanes == 4)
    assert audio.rate_hz == stream.rate * lanes
    # Consumer use, and the category that players give: an original from a PCM coder.
    assert audio.sample_status[:2] == b"\x06\x82"
    # Every field refers to the stream's own header.
    assert audio.infoframe == bytes(5)
    check_samples(sound, stream.bursts())
