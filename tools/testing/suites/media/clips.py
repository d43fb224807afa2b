# SPDX-License-Identifier: GPL-2.0
"""Makes small clips with the host's ffmpeg, and the IEC 61937 bursts that their sound becomes."""

import random
import subprocess
from dataclasses import dataclass
from functools import cache

SECONDS = 0.32

NOISE = random.Random(0).randbytes(round(48000 * SECONDS) * 6 * 2)
"""Six channels of 16 bits at 48 kHz, in the order FL, FR, FC, LFE, RL, RR."""

VIDEO = ("-f", "lavfi", "-i", f"color=red:size=64x36:rate=24000/1001:duration={SECONDS}")


def ffmpeg(*arguments: str, data: bytes = b"") -> bytes:
    command = ["ffmpeg", "-loglevel", "error", *arguments, "-"]
    # It complains of each frame of TrueHD that is shorter than Matroska's millisecond.
    result = subprocess.run(command, input=data, capture_output=True, check=False)
    assert result.returncode == 0, result.stderr.decode()
    return result.stdout


@cache
def clip(codec: str) -> bytes:
    """A red picture at 23.976 Hz, with NOISE in that encoding."""
    sound = ("-f", "s16le", "-ar", "48000", "-ac", "6", "-i", "-")
    codecs = ("-c:v", "ffv1", "-c:a", codec, "-strict", "experimental")
    return ffmpeg(*VIDEO, *sound, *codecs, "-f", "matroska", data=NOISE)


def hdr_clip(transfer: str) -> bytes:
    """Six frames of that picture, at 10 bits and in BT.2020."""
    colour = ("-colorspace", "bt2020nc", "-color_primaries", "bt2020", "-color_trc", transfer)
    codec = ("-frames:v", "6", "-pix_fmt", "yuv420p10le", "-c:v", "ffv1")
    return ffmpeg(*VIDEO, *colour, *codec, "-f", "matroska")


@dataclass(frozen=True)
class Bitstream:
    codec: str
    rate: int
    channels: int
    """With `rate`, the PCM stream in whose place the bursts are sent."""
    framing: tuple[str, ...] = ()

    def bursts(self) -> bytes:
        options = ("-vn", "-c:a", "copy", *self.framing, "-f", "spdif")
        return ffmpeg("-i", "-", *options, data=clip(self.codec))


BITSTREAMS = {
    "ac3": Bitstream("ac3", 48000, 2),
    "eac3": Bitstream("eac3", 192000, 2),
    "dts": Bitstream("dca", 48000, 2),
    "truehd": Bitstream("truehd", 192000, 8),
    # ffmpeg has no encoder for the extensions, so this is a core in the bursts of Master Audio.
    "dts-hd": Bitstream("dca", 192000, 8, ("-dtshd_rate", "768000")),
}
