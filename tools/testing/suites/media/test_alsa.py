# SPDX-License-Identifier: GPL-2.0
"""ALSA's hdmi: device on a kernel that sends subframes, beside a board's other card."""

import re
import struct

import pytest

from board.real import EXAMPLES
from suites.media.centre import (
    ANY_RATE,
    PASSTHROUGH,
    check_bitstream,
    check_samples,
    media_centre,
    module_files,
    words,
)
from suites.media.clips import BITSTREAMS, NOISE
from vm import Variation, wait_for

SUBFRAMES = "IEC958_SUBFRAME_LE"

# The model has only the DMA controller of HDMI's I2S, so the other card borrows that.
OTHER_UNITS = {
    "rk3399": {"i2s": "i2s0", "dma": "dmac_bus"},
    "rk3568": {"i2s": "i2s1_8ch", "dma": "dmac1"},
}
OTHER_CARD = """
&%(i2s)s { status = "okay"; dmas = <&%(dma)s 2>; dma-names = "tx"; };
/ {
    other_codec: other-codec { compatible = "linux,spdif-dit"; #sound-dai-cells = <0>; };
    other-sound {
        compatible = "simple-audio-card";
        simple-audio-card,name = "Other";
        simple-audio-card,format = "i2s";
        simple-audio-card,cpu { sound-dai = <&%(i2s)s>; };
        simple-audio-card,codec { sound-dai = <&other_codec>; };
    };
};
"""


@pytest.fixture(scope="module")
def shared(boot, soc):
    with media_centre(
        boot,
        module_files("spdif") | {"/dts-hd": BITSTREAMS["dts-hd"].bursts(), "/noise": NOISE},
        board=EXAMPLES[soc],
        cmdline=f"{ANY_RATE} {PASSTHROUGH}",
        variations=[Variation(OTHER_CARD % OTHER_UNITS[soc])],
    ) as display:
        display.run("insmod /spdif.ko")
        wait_for(lambda: display.run("ls /dev/snd"), lambda nodes: "pcmC1D0p" in nodes)
        yield display


def aplay(rate, channels, device="hdmi:CARD=0,AES0=6", encoding="S16_LE"):
    return f"aplay -q -D {device} -t raw -f {encoding} -r {rate} -c {channels}"


def hear(display, command):
    display.model.take_sounds()
    display.run(command)
    return display.model.take_sounds()


def refusal(display, command):
    """Returns what the kernel logs about a command, which must fail."""
    display.guest.dmesg(clear=True)
    assert display.guest.run(command, check=False).status
    return display.guest.dmesg()


def formats(display):
    listing = display.run("aplay -D hw:0 --dump-hw-params -t raw -f dat -s 1 /dev/zero")
    return re.search("^FORMAT:(.*)", listing, re.MULTILINE)[1].split()


def test_players_find_an_hdmi_device_on_that_card_alone(display):
    card = display.run("cat /proc/asound/card0/id")
    listing = display.run("aplay -L")
    assert re.findall("^hdmi:.*", listing, re.MULTILINE) == [f"hdmi:CARD={card},DEV=0"]
    assert "CARD=Other" in listing
    assert display.run("mv /etc/alsa /etc/away; aplay -L; mv /etc/away /etc/alsa") == re.sub(
        r"\nhdmi:.*(\n +.*)*", "", listing
    )


def test_the_card_takes_subframes(display):
    assert SUBFRAMES in formats(display)


def test_the_c_driver_gets_no_subframes_which_it_would_play_as_noise(boot, soc):
    with media_centre(boot, {}, board=EXAMPLES[soc], driver="c", cmdline=PASSTHROUGH) as display:
        assert SUBFRAMES not in formats(display)


def test_pcm_has_its_own_rate_and_not_the_default_of_the_device(display):
    (sound,) = hear(display, f"{aplay(96000, 2, 'hdmi:CARD=0')} /noise")
    assert (sound.audio.reason, sound.audio.non_pcm, sound.audio.rate_hz) == (None, False, 96000)
    check_samples(sound, NOISE)


# The small periods end at every place in a block of the channel status.
@pytest.mark.parametrize("options", ["", "--mmap --period-size=1001 --buffer-size=8008"])
def test_dts_hd_arrives_bit_for_bit_and_is_announced(display, options):
    (sound,) = hear(display, f"{aplay(192000, 8)} {options} /dts-hd")
    check_bitstream(sound, BITSTREAMS["dts-hd"])


def test_the_high_bit_rate_of_the_44_1_khz_family_has_its_own_code(display):
    (sound,) = hear(display, f"{aplay(176400, 8)} /noise")
    assert (sound.audio.reason, sound.audio.rate_hz) == (None, 705600)


@pytest.mark.parametrize(("rate", "channels"), [(192000, 6), (48000, 8)])
def test_subframes_that_fit_no_packet_are_refused(display, rate, channels):
    assert "subframes need 2 channels, or 8" in refusal(display, f"{aplay(rate, channels)} /noise")


@pytest.mark.parametrize(
    ("preamble", "pairs", "reason"),
    [(8, 192, "channel-status-rate"), (8, 191, "block-length"), (2, 192, "no-channel-status")],
)
def test_the_receiver_judges_the_status_in_the_samples(display, preamble, pairs, reason):
    # The preambles Z, X and Y are 8, 2 and 4. A status of zeros says 44.1 kHz.
    first = struct.pack("<2I", preamble, 4)
    display.guest.write("/run/block", first + struct.pack("<2I", 2, 4) * (pairs - 1))
    command = f"cd /run; cat {'block ' * 20} | {aplay(48000, 2, 'hw:0', SUBFRAMES)}"
    assert hear(display, command)[-1].audio.reason == reason


def test_the_receiver_checks_parity(display):
    # Words without a preamble reach the bus as they are.
    display.guest.write("/run/odd", struct.pack("<2I", 1 << 11, 0) * 192)
    (sound,) = hear(display, f"{aplay(48000, 2, 'hw:0', SUBFRAMES)} /run/odd")
    assert sound.audio.reason == "parity"


@pytest.mark.parametrize(
    ("device", "rate", "channels"), [("hdmi:CARD=0", 48000, 6), ("hdmi:CARD=0,AES0=6", 192000, 8)]
)
def test_sound_goes_on_with_its_channels_in_place_over_a_change_of_refresh_rate(
    display, device, rate, channels
):
    frame = struct.pack(f"<{channels}h", *range(1, channels + 1))
    display.guest.write("/run/frames", frame * 64)
    film = display.find_mode("1280x720", 23.98)
    # The console has 60 Hz before and after.
    sounds = hear(
        display,
        f"""
        cd /run; cat {"frames " * 100} >long
        while cat long; do :; done | {aplay(rate, channels, device)} -B 200000 --fatal-errors &
        usleep 200000
        usleep 300000 | modetest -M rockchip -F plain -s '{film}@RG16'
        usleep 100000
        kill $! && wait""",
    )
    clocks = [round(128 * rate * audio.cts / audio.n, -4) for audio, _ in sounds]
    assert clocks == [74_250_000, 59_340_000, 74_250_000]
    for sound in sounds:
        assert (sound.audio.reason, sound.audio.infoframe) == (None, sounds[0].audio.infoframe)
        heard = words(sound)
        assert heard.count(frame) * len(frame) == len(heard) > 0
