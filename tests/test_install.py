import os
import shutil
import subprocess
import sys
import sysconfig

from tests.support import ROOT


def test_a_built_wheel_runs_outside_the_checkout(tmp_path):
    source, target = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "*.egg-info", "build", "__pycache__", "runs")
    )
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
    ]
    subprocess.run([*pip, "--target", target, source], check=True)
    shutil.rmtree(source)
    # -S skips the editable install's hook, so only the wheel can supply the package.
    path = os.pathsep.join([str(target), sysconfig.get_path("purelib")])
    command = [sys.executable, "-S", "-m", "twin", "run", "gk1-station-c", "--replications", "2"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True
    )
    assert "Availability" in done.stdout, done.stderr
    assert list(target.glob("twin/dashboards/assets/*.css"))
    assert list(target.glob("twin/examples/*-log.csv"))
    packages = {path.parent.relative_to(ROOT) for path in ROOT.glob("twin/**/__init__.py")}
    assert [package for package in packages if not (target / package).is_dir()] == []
