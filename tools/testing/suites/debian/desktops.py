# SPDX-License-Identifier: GPL-2.0
"""Two desktops, in plain colours that a screenshot can be checked for."""

from dataclasses import dataclass

from vm.picture import Picture

# The monitor may get limited range, which costs a little precision.
TOLERANCE = 3


@dataclass(frozen=True)
class Desktop:
    start: str
    """A script that runs it until it is killed."""
    background: str
    panel: str
    """The colour of a bar along the top edge."""

    def is_shown(self, picture: Picture) -> bool:
        """Whether the panel and the background both reach the picture's right edge."""
        x = picture.width - 4
        seen = (*picture.pixel(x, 4), *picture.pixel(x, picture.height - 4))
        wanted = bytes.fromhex(self.panel + self.background)
        return all(abs(a - b) <= TOLERANCE for a, b in zip(seen, wanted, strict=True))


WESTON = Desktop(
    """
    export XDG_RUNTIME_DIR=/run/weston HOME=/root
    mkdir -p -m 700 $XDG_RUNTIME_DIR
    cat >/run/weston.ini <<END
[core]
idle-time=0
[shell]
background-color=0xff2a5d84
panel-color=0xff30343a
startup-animation=none
END
    exec weston --config=/run/weston.ini --backend=drm --renderer=pixman --socket=wayland-1 \\
        --continue-without-input""",
    background="2a5d84",
    panel="30343a",
)

# Xorg only tells its clients of a new monitor. The loop does what a desktop's settings daemon does.
XORG = Desktop(
    """
    export DISPLAY=:0 HOME=/root
    cat >/run/xorg.conf <<END
Section "Device"
    Identifier "No GPU is emulated"
    Driver "modesetting"
    Option "AccelMethod" "none"
EndSection
END
    cat >/root/.jwmrc <<END
<JWM>
    <Tray x="0" y="0" height="28"><TrayButton label="Debian"/><TaskList/></Tray>
    <TrayStyle><Background>#503040</Background></TrayStyle>
    <TaskListStyle><Background>#503040</Background></TaskListStyle>
    <Desktops width="1" height="1"><Background type="solid">#2e6b4a</Background></Desktops>
</JWM>
END
    Xorg :0 vt7 -config /run/xorg.conf -extension GLX -noreset -s 0 &
    until xrandr; do sleep 1; done
    xev -root -event randr | while read -r line; do
        case $line in *XRROutputChange*) xrandr --auto ;; esac
    done &
    exec jwm""",
    background="2e6b4a",
    panel="503040",
)
