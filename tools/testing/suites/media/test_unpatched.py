# SPDX-License-Identifier: GPL-2.0
"""ALSA's hdmi: device without the I2S patch, and with the patch until it is asked for."""

import pytest

from board import report
from board.real import EXAMPLES
from suites.media.centre import check_samples, media_centre
from suites.media.clips import BITSTREAMS
from suites.media.test_alsa import SUBFRAMES, aplay, formats, hear, refusal

REPORT = "/sys/kernel/debug/dri/0/HDMI-A-1/probe"
STRICT = "/sys/module/drm_probe_rs/parameters/strict"


@pytest.fixture(scope="module", params=["unpatched", "patched"])
def shared(boot, soc, request):
    files = {f"/{name}": stream.bursts() for name, stream in BITSTREAMS.items()}
    patched = request.param == "patched"
    with media_centre(boot, files, board=EXAMPLES[soc], patched=patched) as display:
        yield display


def play(name):
    return f"{aplay(BITSTREAMS[name].rate, BITSTREAMS[name].channels)} /{name}"


def test_the_card_takes_no_subframes(display):
    assert SUBFRAMES not in formats(display)


@pytest.mark.parametrize("name", ["ac3", "eac3", "dts"])
def test_a_bitstream_on_one_lane_arrives_without_its_flag(display, name):
    (sound,) = hear(display, play(name))
    audio = sound.audio
    assert (audio.reason, audio.non_pcm, audio.infoframe) == (None, False, bytes(5))
    assert audio.rate_hz == BITSTREAMS[name].rate
    check_samples(sound, BITSTREAMS[name].bursts())


def test_the_report_says_that_the_flag_is_missing(display):
    text = display.run(f"{aplay(48000, 2)} -d 1 /dev/zero & usleep 600000; cat {REPORT}; wait")
    assert report.values(text, "sound") == ["a bitstream marked as PCM, in 2 channels at 48000 Hz"]


@pytest.mark.parametrize("name", ["truehd", "dts-hd"])
def test_a_high_bit_rate_is_refused_with_a_message(display, name):
    assert "snd_soc_rockchip_iec958.passthrough=1" in refusal(display, play(name))


def test_strict_mode_sends_it_as_eight_channels_of_pcm_like_the_c_driver(display):
    display.run(f"echo 1 >{STRICT}")
    try:
        (sound,) = hear(display, f"{aplay(192000, 8)} /ac3")
    finally:
        display.run(f"echo 0 >{STRICT}")
    assert (sound.audio.reason, sound.audio.infoframe[0]) == (None, 7)
