# SPDX-License-Identifier: GPL-2.0
"""One run of the test kernel."""

import os
import re
import socket
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from io import FileIO
from pathlib import Path
from typing import Any, Self

from . import uboot
from .board import Board, wait_for
from .channel import Channel, LineHandler
from .devicetree import Variation, compile_device_tree, find_variation
from .errors import CommandError, GuestError
from .initramfs import Files, find_modules, write_initramfs
from .kernel import CHECK_FAILED, SLOWDOWN, Kernel, choose_kernel, our_leaks
from .machines import Machine, find_machine
from .paths import from_environment
from .picture import Picture
from .qmp import Qmp

BOOT_TIMEOUT = 180 * SLOWDOWN
COMMAND_TIMEOUT = 120 * SLOWDOWN

# arm64's COMMAND_LINE_SIZE, less the terminator. The kernel cuts a longer line in silence.
MAX_CMDLINE = 2047

# The console gets warnings and worse only, as each byte of it is slow. A crash ends QEMU.
BASE_CMDLINE = "loglevel=5 oops=panic panic=-1"

KERNEL_FAULT = re.compile(
    r"WARNING:|\bBUG\b|\bOops\b|Kernel panic|panicked at|Unable to handle kernel|UBSAN:"
    r"|blocked for more than|detected stalls?\b|nobody cared"
)

# The line that `flush_console` logs, with the kernel's time stamp. Readers of the log never see it.
FLUSH = "drm-probe-vm: flush"
FLUSH_LINE = re.compile(rf"(\[[^]\n]*\] ?)*{FLUSH} \d+\n")


def _pipe() -> tuple[FileIO, FileIO]:
    reading, writing = os.pipe()
    return FileIO(reading, "r"), FileIO(writing, "w")


def _refuse_failed_checks(log: str) -> None:
    if fault := CHECK_FAILED.search(log):
        raise GuestError(f"a check in the kernel failed:\n{log[fault.start() :][:6000]}")


@dataclass(frozen=True)
class Result:
    output: str
    """Standard output and standard error together."""
    status: int


class Guest:
    """A machine that runs for the length of a `with` block.

    board: "virt", "rk3399", "rk3568", or one of the kernel's, such as "rk3568-rock-3a".
    driver: "rust" or "c" loads that display driver; None loads nothing.
    edid: the monitor. With None, virt keeps QEMU's own, and a Rockchip board has none.
    cmdline: added to the kernel's command line. `modprobe` applies its module parameters.
    files: guest paths, and the bytes or the host's file or directory to put there.
    icount: makes each instruction take one nanosecond of guest time.
    interactive: connects the kernel's console to this terminal.
    variations: how a Rockchip board differs from the usual one; see devicetree.py.
    patched: whether the kernel has the project's patches.
    kernel: another kernel than the test kernel.
    qemu_arguments: more for QEMU, such as ("-device", "virtio-gpu-pci").
    boot: "u-boot" starts Debian's U-Boot, which starts the kernel.
    at_prompt: is called with the guest and U-Boot, before that starts the kernel.

    QEMU is killed when the thread that entered the block ends, however it ends.
    """

    boot_timeout = BOOT_TIMEOUT

    excused_fault: re.Pattern[str] | None = None
    """Matches, from its first word, the report of a fault that `check_log` passes over."""

    def __init__(
        self,
        board: str | Machine = "virt",
        driver: str | None = "rust",
        edid: bytes | None = None,
        cmdline: str = "",
        files: Files | None = None,
        cpus: int = 1,
        icount: bool = False,
        memory_mib: int = 1024,
        interactive: bool = False,
        qemu_arguments: Sequence[str] = (),
        variations: Sequence[str | Variation] = (),
        patched: bool = True,
        kernel: Kernel | None = None,
        boot: str | None = None,
        at_prompt: "Callable[[Guest, uboot.UBoot], object] | None" = None,
    ) -> None:
        self._machine = find_machine(board) if isinstance(board, str) else board
        self.board = self._machine.name
        if boot is not None:
            uboot.check_choice(boot, self.board)
        self.read_call = self._machine.read_call
        if driver is not None and driver not in self._machine.modules:
            drivers = ", ".join(self._machine.modules)
            raise GuestError(f"unknown driver '{driver}'; choose from {drivers}")
        if variations and not self._machine.is_rockchip:
            raise GuestError(f"the board '{self.board}' has no variations")
        self.kernel = kernel or choose_kernel(driver, patched)
        if self.kernel.is_debug:
            # With icount the CPUs take turns, so a second would only delay the first's interrupts.
            cpus = max(cpus, 1 if icount else 2)
            # No test reads the clocks' files, and they are a sixth of each boot and scan.
            cmdline += " initcall_blacklist=clk_debug_init"
        cmdline = f"{self._machine.cmdline} {BASE_CMDLINE} maxcpus={cpus} {cmdline}"
        if (excess := len(cmdline.encode(errors="replace")) - MAX_CMDLINE) > 0:
            raise GuestError(f"the kernel's command line is {excess} bytes too long")

        self.soc = self._machine.soc
        """One of rk3399 and rk3568, or None for virt."""
        self.driver = driver
        self.drm_driver = "rockchip" if self._machine.is_rockchip else "bochs-drm"
        """The name for `modetest -M`."""
        self._edid = edid
        self._files = files or {}
        self._interactive = interactive
        self._cmdline = cmdline
        self._boot = boot
        self._at_prompt = at_prompt
        self._variations = [*self._machine.variations, *map(find_variation, variations)]
        self._arguments = [
            *self._machine.qemu_arguments,
            *("-smp", str(cpus), "-m", str(memory_mib)),
            *(("-icount", "shift=0,sleep=off") if icount else ()),
            *qemu_arguments,
        ]
        self.boot_log_length = 0
        """How much of `console()` was there before any module was loaded."""
        self._cleanup = ExitStack()
        self._failure: str | None = None
        self._is_asleep = False
        self._flushes = 0

    def __enter__(self) -> Self:
        try:
            self._start()
            self.qmp("qmp_capabilities")
            if self._machine.is_rockchip:
                self._set_up_model()
            self.qmp("cont")
            if self._boot:
                self._pass_through_u_boot()
            with self._watch("booting", self.boot_timeout):
                self._channel.receive(self.boot_timeout)
            self.boot_log_length = len(self.console())
            if self.driver:
                self.load_driver(self.driver)
        except BaseException:
            self._cleanup.close()
            raise
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        with self._cleanup:
            if self.kernel.is_debug and kind is None and self.alive and not self._failure:
                self._check_debug_kernel()

    def _check_debug_kernel(self) -> None:
        """Raises GuestError if memory has leaked, or one of the kernel's checks has failed."""
        if self._is_halted():
            _refuse_failed_checks(self.console())
            return
        # kmemleak passes over what is younger than 5 s, and reports what two scans cannot reach.
        report = self.run("""
            sleep 5; cd /sys/kernel/debug
            echo scan >kmemleak && echo scan >kmemleak && cat kmemleak""").output
        if leaks := our_leaks(report):
            raise GuestError("memory has leaked:\n" + "".join(leaks[:20]))
        # The console keeps what a test has cleared from the log, or pushed out of it.
        _refuse_failed_checks(self.console() + self.dmesg())
        # lockdep turns itself off at its first complaint, whatever the words.
        if self.run("grep 'debug_locks: *1' /proc/lockdep_stats", check=False).status:
            raise GuestError(f"lockdep has stopped:\n{self.console()[-6000:]}")

    @property
    def model(self) -> Board:
        """The Rockchip board's hardware and monitor."""
        if not self._machine.is_rockchip:
            raise GuestError(f"the board '{self.board}' has no monitor to control")
        return Board(self.qmp)

    def _set_up_model(self) -> None:
        for variation in self._variations:
            for name, value in variation.model.items():
                self.model.set(name, value)
        if self._edid is not None:
            self.model.plug(self._edid)

    def _device_tree(self) -> Path:
        return compile_device_tree(self._machine.device_tree, self._variations)

    def _boot_arguments(self) -> list[str | Path]:
        if self._boot:
            (self._directory / "u-boot.bin").write_bytes(uboot.fitted_image())
            return ["-bios", "u-boot.bin"]
        return [
            *("-kernel", self.kernel.directory / "Image"),
            *("-initrd", "initramfs", "-append", self._cmdline),
            *(("-dtb", self._device_tree()) if self._machine.is_rockchip else ()),
        ]

    def _pass_through_u_boot(self) -> None:
        loader = uboot.UBoot(self.model, self.console, self.boot_timeout)
        with self._watch("U-Boot ran", self.boot_timeout):
            loader.stop_at_prompt()
            if self._at_prompt:
                self._at_prompt(self, loader)
            kernel, initramfs = self.kernel.directory / "Image", self._directory / "initramfs"
            loader.start_linux(kernel, initramfs, self._device_tree(), self._cmdline)

    def _prepare_boot(self, initramfs: Path, files: Files) -> None:
        write_initramfs(initramfs, self.kernel, files, self._machine.userspace)

    def _start(self) -> None:
        enter = self._cleanup.enter_context
        self._directory = Path(enter(tempfile.TemporaryDirectory(prefix="drm-probe-vm-")))
        guest_input, requests = map(enter, _pipe())
        replies, guest_output = map(enter, _pipe())
        qmp, guest_qmp = map(enter, socket.socketpair())
        self._channel = Channel(requests.fileno(), replies.fileno())
        self._qmp = Qmp(qmp)
        self._cleanup.callback(self._qmp.close)

        settings = f"CHANNEL={self._machine.channel} MARK={self._channel.mark}\n"
        files = {"/etc/channel": settings.encode(), **self._files}
        self._prepare_boot(self._directory / "initramfs", files)
        pipes = f"input-path=/dev/fd/{guest_input.fileno()},path=/dev/fd/{guest_output.fileno()}"
        console = "stdio,signal=off" if self._interactive else "null"
        (self._directory / "console").touch()
        command = [
            *("setpriv", "--pdeathsig", "KILL", from_environment(self._machine.qemu).resolve()),
            *("-nodefaults", "-no-user-config", "-no-reboot", "-display", "none", "-S"),
            *self._boot_arguments(),
            *("-chardev", f"{console},id=console,logfile=console", "-serial", "chardev:console"),
            *("-chardev", f"file,id=channel,{pipes}", "-serial", "chardev:channel"),
            *("-chardev", f"socket,id=qmp,fd={guest_qmp.fileno()}", "-mon", "qmp,mode=control"),
            *self._arguments,
        ]
        with (
            (self._directory / "stderr").open("wb") as stderr,
            guest_input,
            guest_output,
            guest_qmp,
        ):
            self._process = subprocess.Popen(
                [str(word) for word in command],
                cwd=self._directory,
                stdin=None if self._interactive else subprocess.DEVNULL,
                stdout=None if self._interactive else stderr,
                stderr=stderr,
                pass_fds=[end.fileno() for end in (guest_input, guest_output, guest_qmp)],
            )
        self._cleanup.callback(self._stop)

    def _stop(self) -> None:
        # Asking first lets QEMU restore the terminal.
        self._process.terminate()
        try:
            self._process.wait(5)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    @contextmanager
    def _watch(self, activity: str, timeout: float | None = None) -> Iterator[None]:
        """Turns a lost guest into an error that shows its last words."""
        if self._failure:
            raise GuestError(f"the guest was lost earlier: {self._failure}")
        try:
            yield
        except (TimeoutError, ConnectionError) as error:
            complaints = (self._directory / "stderr").read_text(errors="replace")
            self._stop()
            if isinstance(error, TimeoutError):
                self._failure = f"no answer{f' in {timeout:g} s' if timeout else ''}"
            elif "Kernel panic" in self.console():
                # The first line of a long oops has scrolled out of the lines that are shown.
                oops = re.search(r"Oops: [^:\n]*", self.console())
                self._failure = "the kernel crashed" + (f" ({oops[0]})" if oops else "")
            else:
                self._failure = "the machine stopped"
            self._failure += f" while {activity}"
            logs = {
                "output": self._channel.output[-2000:].decode(errors="replace"),
                "console": "\n".join(self.console().splitlines()[-80:]),
                "QEMU": complaints,
            }
            shown = "".join(f"\n--- {name}:\n{log.rstrip()}" for name, log in logs.items() if log)
            raise GuestError(self._failure + shown) from None

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def _is_halted(self) -> bool:
        return "reboot: System halted" in self.console()

    def run(
        self,
        command: str,
        timeout: float | None = COMMAND_TIMEOUT,
        check: bool = True,
        on_line: LineHandler | None = None,
    ) -> Result:
        """Runs shell commands, and passes each line to `on_line` as it comes, less its newline.

        With `check`, a status other than 0 raises CommandError. A timeout ends the guest. What a
        command leaves running in the background must have its output redirected.
        """
        with self._watch(f"running `{command[:200]}`", timeout):
            self._channel.send("run", "/run/command", f"{command}\n".encode(), timeout)
            status = self._channel.receive(timeout, on_line)
        output = self._channel.output.decode(errors="replace")
        if check and status:
            raise CommandError(command, status, output)
        return Result(output, status)

    def write(self, path: str, data: bytes) -> None:
        """Stores a file in the running guest. Its directory must exist."""
        with self._watch(f"writing {path}", COMMAND_TIMEOUT):
            self._channel.send("store", path, data, COMMAND_TIMEOUT)
            status = self._channel.receive(COMMAND_TIMEOUT)
        if status:
            raise CommandError(f"write {path}", status, self._channel.output.decode())

    def qmp(self, command: str, /, **arguments: Any) -> Any:
        with self._watch(f"QEMU ran {command}"):
            return self._qmp.execute(command, arguments)

    def load_driver(self, driver: str, providers: bool = True) -> None:
        """Loads the "rust" or "c" display driver, after the modules that it draws on if asked."""
        modules = self._machine.modules[driver]
        if providers:
            extra = (name for variation in self._variations for name in variation.modules)
            own = self.kernel.providers if self._machine.is_rockchip else ()
            modules = (*own, *self._machine.providers, *extra, *modules)
        modules = tuple(name for name in modules if name not in self.kernel.built_in)
        if missing := set(modules) - set(find_modules(self.kernel)):
            raise GuestError(f"these modules have not been built: {', '.join(sorted(missing))}")
        result = self.run(" && ".join(f"modprobe {name}" for name in modules), check=False)
        if result.status:
            raise GuestError(f"the driver did not load:\n{result.output}{self.console()}".rstrip())
        self.driver = driver
        if self._edid is not None and not self._machine.is_rockchip:
            self.override_edid(self._edid)

    def override_edid(self, edid: bytes) -> None:
        """Makes `edid` the first connector's EDID through debugfs, and probes it."""
        self.write("/run/edid", edid)
        self.run("ls /sys/kernel/debug/dri/0/*/edid_override")
        # The kernel takes each write for a whole EDID.
        written = self.run(
            "set -- /sys/kernel/debug/dri/0/*/edid_override; dd if=/run/edid of=$1 bs=64k",
            check=False,
        )
        if written.status:
            raise GuestError(
                f"the kernel refuses this EDID of {len(edid)} bytes as an override: it needs a "
                "right header, right checksums, and as many blocks of 128 bytes as it declares"
            )
        # Reading the connector probes it, and unlike "detect" in sysfs keeps a forced status.
        self.run("modetest -c >/dev/null")

    @contextmanager
    def asleep(self, is_asleep: Callable[[], bool] | None = None) -> Iterator[None]:
        """Suspends a Rockchip board to idle for the block. A break on the console wakes it.

        The block begins when the picture has gone, or else when `is_asleep` says so.
        """
        # With any driver, fbdev warns of a lost vblank if the console draws just as it suspends.
        # A suspend itself erases the cursor, so that is hidden first.
        self.run(r"printf '\033[?25l' >/dev/tty0; sleep 0.3", check=False)
        command = b"echo enabled >/sys/class/tty/ttyS2/power/wakeup; echo freeze >/sys/power/state"
        with self._watch("suspending"):
            self._channel.send("run", "/run/command", command, COMMAND_TIMEOUT)
        self._is_asleep = True
        if is_asleep:
            wait_for(is_asleep)
        else:
            wait_for(self.model.signal, lambda it: it.reason in ("no-source", "domain-off"))
        yield
        # A break that comes before the kernel is quite asleep is lost.
        with self._watch("waking", COMMAND_TIMEOUT):
            for tries_left in reversed(range(COMMAND_TIMEOUT)):
                self.qmp("chardev-send-break", id="console")
                try:
                    status = self._channel.receive(timeout=1)
                    break
                except TimeoutError:
                    if not tries_left:
                        raise
        self._is_asleep = False
        if status:
            raise CommandError(command.decode(), status, self.console())

    def screenshot(self) -> Picture:
        """Returns what the monitor shows: black if it has no signal."""
        path = self._directory / "screen.ppm"
        self.qmp("screendump", filename=str(path))
        return Picture.from_ppm(path.read_bytes())

    def dmesg(self, clear: bool = False) -> str:
        """Returns the kernel's log, at all levels."""
        return FLUSH_LINE.sub("", self.run("dmesg -s 16777216" + " -c" * clear).output)

    def console(self) -> str:
        """Returns the kernel's warnings and errors since boot, even after a crash."""
        return FLUSH_LINE.sub("", self._serial_output())

    def _serial_output(self) -> str:
        return (self._directory / "console").read_text(errors="replace")

    def flush_console(self) -> None:
        """Waits until `console()` has all that the kernel has logged so far.

        A thread of the kernel prints the log in order, so a line of ours arrives after the rest.
        """
        # A kernel flushes its console before it sleeps or halts. A terminal would show the line.
        if self._is_asleep or self._interactive or not self.alive or self._is_halted():
            return
        self._flushes += 1
        line = f"{FLUSH} {self._flushes}"
        # The command line may have silenced the console, or closed /dev/kmsg.
        command = f"grep -q '^[1-9]' /proc/sys/kernel/printk && echo '<0>{line}' >/dev/kmsg"
        if self.run(command, check=False).status:
            return
        with self._watch("printing its log", COMMAND_TIMEOUT):
            try:
                wait_for(lambda: f"{line}\n" in self._serial_output(), timeout=COMMAND_TIMEOUT)
            except AssertionError:
                raise TimeoutError from None

    def check_log(self, since: int = 0) -> None:
        """Raises GuestError if the kernel has reported a WARNING, a BUG, an oops or a panic.

        `since` is an earlier length of `console()`, to pass over faults that were provoked.
        """
        self.flush_console()
        log = self.console()
        for fault in KERNEL_FAULT.finditer(log, since):
            if self.excused_fault and self.excused_fault.match(log, fault.start()):
                continue
            report = log[log.rfind("\n", 0, fault.start()) + 1 :].splitlines()[:60]
            raise GuestError("the kernel reported a fault:\n" + "\n".join(report))
