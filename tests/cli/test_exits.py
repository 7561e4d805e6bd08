"""How a command ends when its output, its disk or its process is taken away."""

import errno
import os
import signal
import subprocess
import sys

import pytest

import twin
from tests.support import PLANTS

PLANT = PLANTS / "three-plus-one.yaml"
TWIN = [sys.executable, "-m", "twin"]
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, limits and signals")


@pytest.mark.parametrize(
    ("error", "code", "words"),
    [
        (KeyError("slip"), 4, "Traceback"),
        (ZeroDivisionError(), 4, "Traceback"),
        (EOFError("cut"), 4, "EOFError: cut"),
        (BrokenPipeError(errno.EPIPE, "to a worker"), 4, "to a worker"),
        (BaseException("a panic"), 4, "a panic"),
        (ArithmeticError("the solver failed"), 3, "the solver failed"),
        (MemoryError(), 3, "out of memory"),
        (OSError(errno.ENOSPC, "No space left", "cache"), 2, "cache: cannot be written: No space left"),
    ],
)
def test_no_error_is_taken_for_a_disagreement(cli, monkeypatch, error, code, words):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(twin, "validate", fail)
    finished = cli("validate", PLANT)
    assert (finished.code, "Traceback" in finished.err) == (code, code == 4)
    assert words in finished.err


@linux
@pytest.mark.parametrize("arguments", [["--version"], ["--help"], ["check", "gk1-station-c"]])
def test_standard_output_that_is_full_or_closed(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with open("/dev/full", "w") as full, open(writer, "w") as pipe:
        on_full, on_closed = (
            subprocess.run([*TWIN, *arguments], stdout=out, stderr=subprocess.PIPE, text=True)
            for out in (full, pipe)
        )
    assert on_full.stderr == "standard output: cannot be written: No space left on device\n"
    assert (on_full.returncode, on_closed.returncode, on_closed.stderr) == (2, 141, "")


@linux
def test_a_lost_message_keeps_its_exit_code():
    with open("/dev/full", "w") as full:
        assert subprocess.run([*TWIN, "check", "missing.yaml"], stderr=full).returncode == 2


@linux
@pytest.mark.parametrize(
    "arguments",
    [
        ["run", PLANT, "--replications", 2, "--out", "r"],
        ["report", PLANT, "--replications", 2, "--out", "r.html"],
        ["report", PLANT, "--replications", 2, "--out", "r.xlsx"],
        ["export", PLANT, "--out", "r.csv"],
        ["plan", "supply-design", "--write", "r.yaml"],
    ],
    ids=lambda arguments: f"{arguments[0]} {arguments[-1]}",
)
def test_a_disk_without_room_is_named_and_nothing_is_left(cli, arguments):
    import resource

    assert cli(*arguments).code == 0
    before = {path: os.stat(path).st_ino for path in os.listdir()}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200, limits[1]))
    try:
        finished = cli(*arguments, "--force")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (finished.code, finished.err.partition(": ")[2]) == (2, "cannot be written: File too large\n")
    assert {path: os.stat(path).st_ino for path in os.listdir()} == before


@linux
def test_new_leaves_no_cut_file(tmp_path):
    command = ["sh", "-c", 'ulimit -f 1; exec "$@"', "sh", *TWIN, "new", "mine.yaml"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (2, "mine.yaml: cannot be written: File too large\n")
    assert os.listdir(tmp_path) == []


ANNOUNCING = """
import contextlib, twin.__main__, twin.cli.delivery

announce = lambda done, total: done and print("working", flush=True)
twin.cli.delivery.progress_bar = lambda: contextlib.nullcontext(announce)
twin.__main__.main()
"""


@linux
@pytest.mark.parametrize(("name", "code"), [("SIGTERM", 143), ("SIGKILL", -9)])
def test_workers_end_with_the_command(tmp_path, name, code):
    options = ["--replications", "9000000", "--engine", "simpy", "--workers", "2", "--out", "r"]
    process = subprocess.Popen(
        [sys.executable, "-c", ANNOUNCING, "run", PLANT, "--set", "horizon=1yr", *options],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    try:
        assert process.stdout.readline() == "working\n"
        process.send_signal(getattr(signal, name))
        # The workers share these pipes, which end only when the last of them has.
        _, said = process.communicate(timeout=120)
    except BaseException:
        os.killpg(process.pid, signal.SIGKILL)
        raise
    assert (process.returncode, os.listdir(tmp_path)) == (code, [])
    assert name == "SIGKILL" or said == "Stopped; nothing was written.\n"


DEAF = """
import hashlib, os, signal, threading
from twin.cli import stopping

stopping._GRACE_SECONDS = 0
with stopping.stopping_on_signals():
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGTERM)).start()
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)
"""


@linux
def test_code_that_heeds_no_signal_is_ended_too():
    assert subprocess.run([sys.executable, "-c", DEAF], timeout=120).returncode == 143


def test_a_broken_installation_is_no_disagreement():
    script = "import sys, twin.__main__; sys.modules['typer'] = None; twin.__main__.main()"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 4
