# SPDX-License-Identifier: GPL-2.0
"""The judge finds each kind of fault that is made behind its back."""

import pytest

from board.real import EXAMPLES
from suites.sequences import judge
from suites.sequences.events import Setup, parse
from suites.sequences.screens import SCREENS
from suites.sequences.stage import staged

BOARD = EXAMPLES["rk3568"]
CLOCK_DISABLE = 0x4001
STOP_AUDIO = 0x08


@pytest.fixture(scope="module")
def stage():
    with staged(Setup(BOARD)) as booted:
        yield booted


def begin(stage, monkeypatch, text):
    for event in parse(f"{BOARD}: {text}").events:
        stage.perform(event)
    stage.model.wait_for_picture()
    monkeypatch.setattr(judge, "RECOVERY_SECONDS", 2)


def test_a_program_without_its_picture_is_found(stage, monkeypatch):
    begin(stage, monkeypatch, "start tv; hold 1080p60")
    stage.model.set_cable(above_khz=100_000, lost_lanes=1)
    try:
        with pytest.raises(judge.Verdict, match="no picture of the program's 1080p60: lane-lock"):
            judge.judge_outcome(stage)
    finally:
        stage.model.set_cable()


@pytest.mark.parametrize(
    ("unseen", "complaint"),
    [("hd", r"console arrives as \(1280, 720\)"), ("receiver", "the EDID is that of 'tv'")],
)
def test_a_monitor_that_the_driver_has_missed_is_found(stage, monkeypatch, unseen, complaint):
    begin(stage, monkeypatch, "start tv")
    stage.situation.screen = SCREENS[unseen]
    with pytest.raises(judge.Verdict, match=complaint):
        judge.judge_outcome(stage)


def test_a_lost_cec_address_is_found(stage, monkeypatch):
    begin(stage, monkeypatch, "start tv")
    stage.display.run("cec-ctl --record")
    with pytest.raises(judge.Verdict, match="logical CEC addresses is 0x2"):
        judge.judge_outcome(stage)


def test_silence_is_found(stage, monkeypatch):
    begin(stage, monkeypatch, "start tv; play 6 48000")
    gates = stage.display.peek(stage.display.hdmi_address(CLOCK_DISABLE))
    stage.display.poke_hdmi((CLOCK_DISABLE, gates | STOP_AUDIO))
    with pytest.raises(judge.Verdict, match=r"no sound of .*: audio-clock"):
        judge.judge_outcome(stage)


@pytest.mark.parametrize("line", ["Failed to resume (-22)", "no usable EDID: block 0"])
def test_a_line_in_the_log_that_no_event_excuses_is_found(stage, line):
    stage.take_log()
    stage.display.run(f"echo '<4>{line}' >/dev/kmsg")
    with pytest.raises(judge.Verdict, match=line[:14]):
        judge.judge_log(stage, parse(f"{BOARD}: start tv; suspend; resume").events)
