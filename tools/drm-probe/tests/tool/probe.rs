// SPDX-License-Identifier: GPL-2.0

//! The probe's five steps, and the report of them.

use crate::edid::{Builder, Timing};
use crate::{monitor, panel};
use drm_probe::cmdline::{self, ConnectorKind};
use drm_probe::connector::Kind;
use drm_probe::mode::{Axis, KiloHertz, Mode, ModeFlags, ModeType};
use drm_probe::probe::{Abilities, MaxSize, ModeStatus, Substitute};
use drm_probe::report::{Source, Summary};
use drm_probe::Policy;
use drm_probe_tool::board::{Hardware, Unlimited};
use drm_probe_tool::host::{Connector, Monitor};

/// Hardware of up to 1920 columns that cannot interlace, and whose CRTCs have these clock limits.
struct Small(&'static [u32]);

impl Hardware for Small {
    fn max_size(&self) -> MaxSize {
        MaxSize {
            width: 1920,
            height: 0,
        }
    }

    fn abilities(&self, _: Policy) -> Abilities {
        Abilities::NONE
    }

    fn ask_crtcs(&self, mode: &Mode) -> Vec<ModeStatus> {
        let ask = |&max| {
            if mode.clock.0 > max {
                ModeStatus::CLOCK_HIGH
            } else {
                ModeStatus::OK
            }
        };
        self.0.iter().map(ask).collect()
    }
}

fn connector<'a>(hardware: &'a dyn Hardware, monitor: Monitor, video: &str) -> Connector<'a> {
    let mut connector = Connector::new(hardware);
    connector.monitor = monitor;
    if !video.is_empty() {
        let request = cmdline::parse(video.as_bytes(), ConnectorKind::Plain, Policy::Lenient);
        connector.request = request.unwrap();
    }
    connector
}

fn modes(connector: &mut Connector<'_>) -> Vec<Mode> {
    connector.probe();
    connector.report(Source::Monitor, None, |report| {
        report.kept().copied().collect()
    })
}

fn names(connector: &mut Connector<'_>) -> Vec<String> {
    modes(connector)
        .iter()
        .map(|mode| mode.name().to_string())
        .collect()
}

/// The report, with single spaces.
fn text(connector: &mut Connector<'_>) -> String {
    connector.probe();
    let text = connector.report(Source::Monitor, None, |report| report.to_string());
    let words: Vec<_> = text.split(' ').filter(|word| !word.is_empty()).collect();
    words.join(" ")
}

fn mode(width: u16, height: u16, khz: u32) -> Mode {
    let axis = |size: u16| Axis::new(size, size, size, size);
    Mode::new(KiloHertz(khz), axis(width), axis(height), ModeFlags::NONE)
}

#[test]
fn modes_are_sorted_by_preference_size_and_rate() {
    let kind = ModeType::PREFERRED;
    let preferred = Mode {
        kind,
        ..mode(640, 480, 20_000)
    };
    let sorted = [
        preferred,
        mode(1024, 768, 60_000),
        mode(1024, 768, 50_000),
        mode(800, 600, 90_000),
    ];
    let given = [3, 2, 0, 1].map(|index| sorted[index]).to_vec();
    assert_eq!(
        modes(&mut connector(&Unlimited, Monitor::Fixed(given), "")),
        sorted
    );
}

#[test]
fn sizes_that_have_no_total_order_are_sorted_without_loss() {
    let given: Vec<_> = (1..200u16)
        .map(|n| mode(n.wrapping_mul(40_503) | 1, 65_535, 1000))
        .collect();
    let mut found = modes(&mut connector(
        &Unlimited,
        Monitor::Fixed(given.clone()),
        "",
    ));
    found.sort_by_key(|mode| given.iter().position(|it| it == mode));
    assert_eq!(found, given);
}

#[test]
fn duplicates_count_but_are_listed_once_with_their_types_joined() {
    let plain = Mode {
        kind: ModeType::DRIVER,
        ..mode(800, 600, 40_000)
    };
    let preferred = Mode {
        kind: ModeType::PREFERRED,
        ..plain
    };
    let mut connector = connector(&Unlimited, Monitor::Fixed(vec![plain, preferred]), "");
    assert_eq!(connector.probe(), 2);
    let kind = ModeType::DRIVER | ModeType::PREFERRED;
    assert_eq!(modes(&mut connector), [Mode { kind, ..plain }]);
}

#[test]
fn a_new_monitor_leaves_nothing_of_the_old_and_none_leaves_no_mode() {
    let mut connector = connector(&Unlimited, Monitor::Rom(monitor()), "");
    assert_eq!(names(&mut connector)[0], "2560x1440");
    connector.monitor = Monitor::Rom(panel());
    assert!(text(&mut connector).contains("modes: 1 kept, 0 rejected"));
    connector.monitor = Monitor::Absent;
    assert!(
        text(&mut connector).ends_with("edid: none\nconsole: no mode\nmodes: 0 kept, 0 rejected\n")
    );
}

#[test]
fn a_forced_connector_without_an_edid_gets_the_fallback_modes() {
    let mut forced_on = connector(&Unlimited, Monitor::Absent, "e");
    assert_eq!(
        names(&mut forced_on),
        ["1024x768", "800x600", "800x600", "848x480", "640x480"]
    );
    assert!(text(&mut forced_on).contains("65.000 MHz fallback kept"));
    assert!(names(&mut connector(&Unlimited, Monitor::Rom(monitor()), "d")).is_empty());
}

#[test]
fn one_crtc_that_takes_a_mode_is_enough() {
    let count = |limits| names(&mut connector(&Small(limits), Monitor::Rom(monitor()), "")).len();
    assert_eq!(
        [count(&[1]), count(&[1, 80_000]), count(&[80_000, 1])],
        [0, 2, 2]
    );
}

#[test]
fn displayport_falls_back_to_640x480_if_all_else_is_rejected() {
    let mut connector = connector(&Small(&[30_000]), Monitor::Rom(monitor()), "");
    connector.kind = Kind::DISPLAY_PORT;
    assert_eq!(names(&mut connector), ["640x480"]);
}

#[test]
fn firmware_replaces_a_drivers_own_modes_unless_strict() {
    let mut connector = connector(&Unlimited, Monitor::Fixed(vec![mode(800, 600, 40_000)]), "");
    connector.firmware = Some(Substitute {
        edid: monitor(),
        targeted: true,
    });
    assert_eq!(names(&mut connector)[0], "2560x1440");
    connector.policy = Policy::Strict;
    assert_eq!(names(&mut connector), ["800x600"]);
}

#[test]
fn firmware_for_all_connectors_displaces_only_modes_where_a_monitor_has_an_edid() {
    let first_mode = |kind| {
        let own = Monitor::Fixed(vec![mode(800, 600, 40_000)]);
        let mut connector = connector(&Unlimited, own, "");
        connector.kind = kind;
        connector.firmware = Some(Substitute {
            edid: monitor(),
            targeted: false,
        });
        names(&mut connector).remove(0)
    };
    for kind in [Kind::VGA, Kind::DVI_D, Kind::DISPLAY_PORT, Kind::HDMI_A] {
        assert_eq!(first_mode(kind), "2560x1440", "{kind:?}");
    }
    // The connector of simpledrm is of the unknown kind.
    for kind in [
        Kind::UNKNOWN,
        Kind::COMPOSITE,
        Kind::TV,
        Kind::VIRTUAL,
        Kind::DSI,
    ] {
        assert_eq!(first_mode(kind), "800x600", "{kind:?}");
    }
}

#[test]
fn the_report_gives_each_candidate_a_source_and_a_verdict() {
    let text = text(&mut connector(&Small(&[]), Monitor::Rom(monitor()), ""));
    for line in [
        "2560x1440 59.95 Hz 241.500 MHz detailed timing preferred, rejected: needs 2560 columns, \
         the limit is 1920 (size check: VIRTUAL_X)\n",
        "1920x1080i 16:9 60.00 Hz 74.250 MHz CTA VIC rejected: the output cannot interlace",
        "1280x720 16:9 59.94 Hz 74.176 MHz alternate clock kept\n",
        "148.352 MHz alternate clock duplicate\n",
    ] {
        assert!(text.contains(line), "no {line:?} in\n{text}");
    }
}

#[test]
fn the_console_takes_the_requested_mode_else_its_like_else_the_preferred_else_the_first() {
    let console = |hardware: &dyn Hardware, video| {
        let mut connector = connector(hardware, Monitor::Rom(monitor()), video);
        connector.probe();
        connector.report(Source::Monitor, None, |report| {
            let (mode, why) = report.console().unwrap();
            format!("{}: {why}", Summary(mode))
        })
    };
    let too_fast = "modeline=90_1280_1400_1500_2000_720_725_730_750";
    assert_eq!(
        console(&Unlimited, "1920x1080@59.94"),
        "1920x1080 at 59.94 Hz, 148.352 MHz: requested"
    );
    assert_eq!(
        console(&Small(&[80_000]), too_fast),
        "1280x720 at 60.00 Hz, 74.250 MHz: like the requested"
    );
    assert_eq!(
        console(&Unlimited, ""),
        "2560x1440 at 59.95 Hz, 241.500 MHz: preferred"
    );
    assert_eq!(
        console(&Small(&[]), "2560x1440"),
        "1920x1080 at 60.00 Hz, 148.500 MHz: first"
    );
}

#[test]
fn the_console_lights_no_headset_and_no_lone_tile() {
    let report = |edid: &Builder| {
        let monitor = Monitor::Rom(edid.bytes().to_vec());
        text(&mut connector(&Unlimited, monitor, ""))
    };
    let mut headset = Builder::new();
    headset.timing(Timing::QHD).model(b"VLV", 0x91a8);
    assert!(report(&headset).contains("console: no mode on a headset\n"));

    // The left of two tiles of 2560x1440.
    let tile = *b"\x80\x10\0\0\xff\x09\x9f\x05\0\0\0\0\0ABC123456";
    let tiled = |other| {
        let mut edid = Builder::new();
        edid.timing(Timing::QHD).timing(other);
        report(edid.displayid(0x13, 0).displayid_block(0x12, 0, &tile))
    };
    assert!(tiled(Timing::QHD).contains("console: no mode, as each is for one tile"));
    assert!(tiled(Timing::FULL_HD).contains("console: 1920x1080 at 60.00 Hz"));
}

fn on_rk3568(rom: &[u8], video: &str, policy: Policy) -> String {
    let board = drm_probe_tool::board::Rockchip {
        soc: drm_probe::rockchip::Soc::Rk3568,
        pll: drm_probe::rockchip::pll::DisplayPll::Rk3568,
        any_rate: false,
    };
    let mut connector = Connector::new(&board);
    (connector.monitor, connector.policy) = (Monitor::Rom(rom.to_vec()), policy);
    connector.request =
        cmdline::parse(video.as_bytes(), ConnectorKind::Plain, policy).unwrap_or_default();
    connector.probe();
    connector.report(Source::Monitor, None, |report| report.to_string())
}

#[test]
fn an_hdmi_connector_whose_modes_are_all_rejected_gets_720p60() {
    let report = on_rk3568(&[], "", Policy::Lenient);
    assert!(
        report.contains("console:   1280x720 at 60.00 Hz"),
        "{report}"
    );
    assert!(on_rk3568(&[], "", Policy::Strict).contains("console:   no mode"));
}

#[test]
fn an_unconfirmed_limit_is_waived_for_a_mode_that_is_requested_or_the_last() {
    let tall = Timing::new(74_250, [1280, 1390, 1430, 1650], [500, 505, 510, 783]);
    let alone = Builder::new().timing(tall).bytes().to_vec();
    let both = Builder::new()
        .timing(tall)
        .timing(Timing::FULL_HD)
        .bytes()
        .to_vec();
    let kept = "kept, but needs 283 lines of vertical blanking, the limit is 255";
    assert!(on_rk3568(&alone, "", Policy::Lenient).contains(kept));
    assert!(on_rk3568(&both, "1280x500", Policy::Lenient).contains(kept));
    assert!(on_rk3568(&both, "", Policy::Lenient).contains("rejected: needs 283 lines"));
}
