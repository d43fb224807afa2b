# SPDX-License-Identifier: GPL-2.0
"""`make corpus`, on a checkout of a few files in the form of linuxhw/EDID."""

import zlib

import pytest

from commands import make
from parity import read_corpus
from vm import DEFAULT_EDID

USUAL = DEFAULT_EDID.read_bytes()
UNUSUAL = USUAL[:-1] + bytes([USUAL[-1] ^ 1])


def dump(rom):
    rows = (
        rom[at : at + 16].hex(" ") + "\n" * (1 + (at % 128 == 112)) for at in range(0, len(rom), 16)
    )
    unknown_block = "    " + bytes(range(16)).hex(" ")
    return f"edid-decode (hex):\n\n{''.join(rows)}----------------\n\nBlock 0:\n{unknown_block}\n"


@pytest.fixture
def checkout(tmp_path):
    roms = {f"Digital/A B/ABC0001/{n:012X}": USUAL if n % 2 else UNUSUAL for n in range(96)}
    for name, rom in roms.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(dump(rom))
    return roms


def corpus(tmp_path, **variables):
    make("corpus", EDIDS=tmp_path, OUT=tmp_path / "out.tsv", **variables)
    return {monitor.name: monitor.rom for monitor in read_corpus(tmp_path / "out.tsv")}


def test_all_monitors_come_out_as_dumped(tmp_path, checkout):
    assert corpus(tmp_path, ALL="1") == checkout


def test_the_sample_has_one_in_12_and_one_in_3_of_the_unusual(tmp_path, checkout):
    every = {USUAL: 12, UNUSUAL: 3}
    wanted = {n: rom for n, rom in checkout.items() if zlib.crc32(n.encode()) % every[rom] == 0}
    assert corpus(tmp_path) == wanted
    assert set(wanted.values()) == set(every)


def test_a_directory_without_edids_is_refused(tmp_path):
    assert "has no EDID" in make("corpus", succeeds=False, EDIDS=tmp_path, OUT=tmp_path / "out.tsv")
    assert not (tmp_path / "out.tsv").exists()
