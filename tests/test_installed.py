"""The main job, from a copy that is installed outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.support.needs import ROOT, SAMPLES, program


def call(*command, **options):
    return subprocess.run([*map(str, command)], check=True, capture_output=True, text=True, **options).stdout


@pytest.mark.parametrize("way", ["wheel", "git"])
@pytest.mark.slow
def test_an_installed_copy_runs_the_main_job(tmp_path, way):
    source, target = tmp_path / "source", tmp_path / "installed"
    shutil.copytree(ROOT / "remit_ua", source / "remit_ua", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    if way == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source)
        (what,) = tmp_path.glob("*.whl")
        wanted = {path.relative_to(source).as_posix() for path in (source / "remit_ua").rglob("*") if path.is_file()}
        assert wanted <= set(zipfile.ZipFile(what).namelist())
    else:
        git = [program("git"), "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]):
            call(*git, *step)
        what = f"git+{source.as_uri()}"
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
    call(sys.executable, "-m", "pip", "install", *offline, "--target", target, what)

    there = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target)}}
    assert call(sys.executable, "-c", "import remit_ua; print(remit_ua.__file__)", **there).startswith(str(target))
    call(target / "bin/remit-ua", "init", "w", **there)
    ran = json.loads(
        call(target / "bin/remit-ua", "run", "-w", "w", "--json", SAMPLES / "annex1-day-ahead.csv", **there)
    )
    assert ran["accepted"] == ran["records"] > 100
