# SPDX-License-Identifier: GPL-2.0
"""What the TV hears of aplay, alone and against the kernel's C driver."""

import re
import struct
from contextlib import ExitStack, contextmanager

import pytest

from board import monitors
from board.display import CARD_MODULES, CODEC_MODULES, NO_CONSOLE
from vm import wait_for

# HDMI 1.4, tables 7-1 to 7-3, for 74.25 and 148.5 MHz.
RECOMMENDED_N = {
    32000: 4096,
    44100: 6272,
    48000: 6144,
    88200: 12544,
    96000: 12288,
    176400: 25088,
    192000: 24576,
}


@contextmanager
def with_sound_card(boot, driver):
    with boot(driver=driver, edid=monitors.TV, cmdline=NO_CONSOLE) as display:
        display.run(f"modprobe -a {CARD_MODULES} {CODEC_MODULES[driver]}")
        wait_for(lambda: display.run("ls /dev/snd"), lambda nodes: "pcmC0D0p" in nodes)
        yield display


@pytest.fixture(scope="module")
def shared(boot, driver):
    with with_sound_card(boot, driver) as display:
        yield display


def aplay(rate=48000, channels=2, bits=16):
    return f"aplay -q -D hw:0 -t raw -f S{bits}_LE -r {rate} -c {channels} -B 400000 -F 100000"


@contextmanager
def playing(display, **stream):
    """Plays silence, and gives what the TV hears."""
    player = display.run(f"{aplay(**stream)} /dev/zero >/run/aplay.log 2>&1 & echo $!")
    try:
        yield wait_for(display.model.audio, lambda audio: audio.reason is None)
    finally:
        display.run(f"kill {player}; while grep -q . /proc/{player}/cmdline; do usleep 10000; done")
        display.model.take_samples()


def control(display, name):
    (number,) = re.findall(rf"(numid=\d+),.*name='{name}'", display.run("amixer -c 0 controls"))
    return number


def control_value(display, name):
    return display.run(f"amixer -c 0 cget {control(display, name)}").rpartition(": values=")[2]


@pytest.mark.parametrize(("channels", "bits"), [(2, 16), (2, 24), (6, 16), (8, 24)])
def test_the_tv_hears_the_samples_that_were_played(display, channels, bits):
    samples = [
        (index * 7919) % (1 << bits) - (1 << bits - 1) for index in range(1, 128 * channels + 1)
    ]
    code = "h" if bits == 16 else "i"
    display.guest.write("/run/sound", struct.pack(f"<{len(samples)}{code}", *samples))
    with display.showing("1280x720", 60):
        display.model.take_samples()
        display.run(
            f"cd /run; cat {'sound ' * 100} >long; {aplay(channels=channels, bits=bits)} long"
        )
    expected = [sample << 32 - bits for sample in samples] * 100
    assert display.model.take_samples()[: len(expected)] == expected


def test_n_and_cts_give_every_sample_rate(display):
    with display.showing("1280x720", 60):
        for rate, n in RECOMMENDED_N.items():
            with playing(display, rate=rate) as audio:
                assert (audio.rate_hz, audio.n) == (rate, n)
                assert audio.cts == pytest.approx(74_250_000 * n / (128 * rate), rel=1e-3)


def test_sound_follows_a_change_of_mode(display):
    with ExitStack() as stack:
        with display.showing("1280x720", 60):
            assert stack.enter_context(playing(display)).n == 6144
        with display.showing("3840x2160", 30):
            audio = wait_for(display.model.audio, lambda audio: audio.reason is None)
            assert audio.n == 5120
            assert audio.cts == pytest.approx(247500, rel=1e-3)


def test_the_infoframe_gives_the_channels_and_the_speakers(display):
    with display.showing("1280x720", 60):
        # CTA-861-H, table 35: stereo, 5.1 and 7.1.
        for channels, speakers in ((2, 0x00), (6, 0x0B), (8, 0x13)):
            with playing(display, channels=channels) as audio:
                assert (audio.infoframe[0] & 7, audio.infoframe[3]) == (channels - 1, speakers)


def test_the_eld_has_the_name_and_the_formats_of_the_tv(display):
    with display.showing("1280x720", 60):
        eld = bytes(int(byte, 16) for byte in control_value(display, "ELD").split(","))
    assert eld[20:22] == b"TV"
    assert eld[22:28] == monitors.audio()[1:7]


@pytest.mark.c_fails("its jack follows the mode set, not the cable")
def test_the_jack_follows_the_cable_and_the_monitor(display):
    # The boards' simple-audio-card has no jack control. But with each event for the jack, the codec
    # fills or clears the control "ELD", and without a stream nothing else touches that.
    def jack():
        return "on" if control_value(display, "ELD").strip("0x,") else "off"

    with display.showing("1280x720", 60):
        assert jack() == "on"
        try:
            display.model.unplug()
            wait_for(jack, "off".__eq__, timeout=5)
            display.connect(monitors.DVI)
            assert jack() == "off"
        finally:
            display.connect(monitors.TV)
        wait_for(jack, "on".__eq__)
    display.run(f"modetest -M rockchip -w {display.probe().id}:DPMS:3")
    assert jack() == "off"


def test_the_channel_status_has_the_rate_and_the_word_length(display):
    # IEC 60958-3: the codes of 44.1 and 96 kHz, and of 16 and 24 bits.
    with display.showing("1280x720", 60):
        for rate, bits, codes in ((44100, 16, (0x0, 0x2)), (96000, 24, (0xA, 0xB))):
            with playing(display, rate=rate, bits=bits) as audio:
                assert tuple(byte & 0xF for byte in audio.channel_status[7:]) == codes


@pytest.mark.c_fails("it does not set the sampler up again")
def test_sound_goes_on_after_a_suspend(display):
    with display.showing("1280x720", 60), playing(display, rate=96000, channels=6) as before:
        with display.guest.asleep():
            display.model.lose_power()
        assert wait_for(display.model.audio, lambda audio: audio.reason is None, 5) == before


def test_a_dvi_monitor_gets_no_sound(display):
    display.connect(monitors.DVI)
    try:
        with display.showing("1280x720", 60):
            assert display.model.audio().reason == "dvi"
    finally:
        display.connect(monitors.TV)


def test_the_tv_hears_the_same_as_from_the_c_driver(display, boot):
    def listen(board):
        heard = []
        for name, refresh in (("1920x1080", 60), ("3840x2160", 30)):
            with board.showing(name, refresh):
                for stream in ({"rate": 44100}, {"rate": 192000, "channels": 8, "bits": 24}):
                    with playing(board, **stream) as audio:
                        heard.append(audio)
        return heard

    with with_sound_card(boot, "c") as reference:
        assert listen(display) == listen(reference)


def test_an_iec_61937_burst_passes_unchanged(display):
    # The preamble of an AC-3 burst, a payload, and the padding up to the next burst.
    burst = struct.pack("<4H", 0xF872, 0x4E1F, 1, 8 * 256) + bytes(range(256)).ljust(6136, b"\0")
    display.guest.write("/run/burst", burst)
    with display.showing("1280x720", 60):
        display.model.take_samples()
        display.run(f"cd /run; cat {'burst ' * 8} >long; {aplay()} long")
        heard = display.model.take_samples()
    assert struct.pack(f"<{len(heard)}h", *(sample >> 16 for sample in heard)).startswith(burst * 8)
