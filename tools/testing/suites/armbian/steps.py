# SPDX-License-Identifier: GPL-2.0
"""What Armbian's build does to a kernel's tree before it calls an extension."""

from pathlib import Path

from commands import run

HERE = Path(__file__).parent
PATCHES = (HERE / "own-vpll-table.patch", HERE / "other-changes.patch")

# Where its configuration for rockchip64 differs from arm64's defconfig in what concerns us.
OPTIONS = ("DRM=y", "DRM_LOAD_EDID_FIRMWARE=y", "DRM_ROCKCHIP=m", "ROCKCHIP_DW_HDMI=y", "EXPERT=y")


def reset(tree: Path, *options: str) -> None:
    """Goes back to the commit, sparing files that git ignores; patches; and writes a .config."""
    run("git", "reset", "-q", "--hard", cwd=tree)
    untracked = run("git", "ls-files", "--others", "--exclude-standard", cwd=tree)
    for name in untracked.splitlines():
        (tree / name).unlink()
    run("git", "apply", *PATCHES, cwd=tree)
    changes = dict(option.split("=") for option in (*OPTIONS, *options))
    lines = (tree / "arch/arm64/configs/defconfig").read_text().splitlines()
    lines = [it for it in lines if it.removeprefix("CONFIG_").partition("=")[0] not in changes]
    lines += [f"CONFIG_{name}={value}" for name, value in changes.items()]
    (tree / ".config").write_text("\n".join((*lines, "")))
