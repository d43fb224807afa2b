# SPDX-License-Identifier: GPL-2.0
"""Debian's mpv plays clips through KMS and ALSA's hdmi: device, and the receiver judges."""

from array import array
from dataclasses import replace

import pytest

from board.real import EXAMPLES
from suites.media.centre import ANY_RATE, PASSTHROUGH, check_bitstream, check_samples, media_centre
from suites.media.clips import BITSTREAMS, NOISE, clip, hdr_clip
from vm.machines import find_machine

PASSED = ("ac3", "eac3", "dts", "truehd")
CLIPS = {"pcm": "pcm_s16le"} | {name: BITSTREAMS[name].codec for name in PASSED}

# CTA-861-H, table 48: the codes of the transfer functions of HDR10 and HLG.
TRANSFERS = {"smpte2084": 2, "arib-std-b67": 3}

# The settings of Documentation/media.rst, and then those that spare the emulator some work.
MPV = (
    "mpv --drm-mode=1280x720@23.98 --audio-device=alsa/hdmi:CARD=0 --audio-channels=7.1,5.1,stereo "
    "--audio-spdif=ac3,eac3,dts,dts-hd,truehd "
    "--quiet --video-unscaled=yes --osc=no --ytdl=no --osd-level=0"
)
TIMEOUT = 1200


@pytest.fixture(scope="module")
def shared(boot, soc):
    board = replace(find_machine(EXAMPLES[soc]), userspace="MEDIA_GUEST_DIR")
    files = {f"/{name}.mkv": clip(codec) for name, codec in CLIPS.items()}
    files |= {f"/{name}.mkv": hdr_clip(name) for name in TRANSFERS}
    cmdline = f"{ANY_RATE} {PASSTHROUGH}"
    with media_centre(boot, files, board=board, cmdline=cmdline, memory_mib=2048) as display:
        yield display


@pytest.fixture(scope="module")
def played(shared):
    """Plays all clips in one run, and gives the pictures, and each clip's sound by its name."""
    shared.model.take_pictures()
    playlist = " ".join(f"/{name}.mkv" for name in CLIPS)
    # mpv's own reader of Matroska loses the last frame of E-AC-3.
    playlist = playlist.replace("/eac3.mkv", "--{ --demuxer=lavf /eac3.mkv --}")
    log = shared.guest.run(f"{MPV} --vo=drm --gapless-audio=no {playlist}", TIMEOUT).output
    sounds = shared.model.take_sounds()
    assert len(sounds) == len(CLIPS), (log, [sound.audio for sound in sounds])
    return shared.model.take_pictures(), dict(zip(CLIPS, sounds, strict=True))


def test_picture_and_sound_have_the_clock_of_23_976_hz(played):
    pictures, sounds = played
    (film,) = (it for it in pictures if it.avi[3] == 60)
    pixels = (film.h.active + film.h.blank) * (film.v.active + film.v.blank)
    assert film.clock_hz / pixels == pytest.approx(24000 / 1001, rel=1e-4)
    assert film.blemish is None
    for name, (audio, _) in sounds.items():
        rate = BITSTREAMS[name].rate if name in BITSTREAMS else 48000
        assert film.tmds_hz * audio.n / audio.cts == pytest.approx(128 * rate, rel=1e-4)


def test_pcm_5_1_arrives_bit_for_bit_at_the_right_speakers(played):
    sound = played[1]["pcm"]
    audio = sound.audio
    assert (audio.reason, audio.non_pcm, audio.rate_hz) == (None, False, 48000)
    # CTA-861-H, table 35: six channels, of which the third is the LFE and the fourth the centre.
    assert audio.infoframe == bytes([5, 0, 0, 0x0B, 0])
    samples = array("h", NOISE)
    samples[2::6], samples[3::6] = samples[3::6], samples[2::6]
    check_samples(sound, samples.tobytes())


@pytest.mark.parametrize("name", PASSED)
def test_a_bitstream_arrives_bit_for_bit_and_is_announced(played, name):
    check_bitstream(played[1][name], BITSTREAMS[name])


def test_hdr10_and_hlg_arrive_at_10_bits(display):
    # Only the GL output sets the connector's properties. Mesa renders it on the processor.
    output = "--vo=gpu-next --gpu-context=drm --target-colorspace-hint=yes --gpu-sw --profile=fast"
    # That is slow, and a clip whose frames are dropped may end before its metadata is sent.
    output += " --framedrop=no"
    playlist = " ".join(f"/{name}.mkv" for name in TRANSFERS)
    display.model.take_pictures()
    log = display.guest.run(f"{MPV} {output} {playlist}", TIMEOUT).output
    pictures = [it for it in display.model.take_pictures() if it.hdr and it.hdr[0]]
    assert [it.hdr[0] for it in pictures] == list(TRANSFERS.values()), log
    for picture in pictures:
        # BT.2020, and 720p at 23.976 Hz.
        assert (picture.avi[1] >> 6, picture.avi[2] >> 4 & 7, picture.avi[3]) == (3, 6, 60)
        assert (picture.bits, picture.blemish) == (10, None)
