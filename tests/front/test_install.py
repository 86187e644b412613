"""The package works when installed, away from the checkout. Dependencies are borrowed from this environment."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest
from checkout import ROOT

OFFLINE = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check")


def call(*command, folder):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHONPATH", "GIT_"))}
    done = subprocess.run(list(map(str, command)), cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A new git repository of the files as they are now."""
    folder = tmp_path_factory.mktemp("repository")
    for name in ("trigen_xl", "examples", "vba"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in [ROOT / "setup.cfg", ROOT / "pyproject.toml", *ROOT.glob("README.md")]:
        shutil.copy(path, folder)
    call("git", "init", "--quiet", folder=folder)
    call("git", "add", ".", folder=folder)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")
    call("git", *identity, "commit", "--quiet", "--message", "Copy", folder=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(sys.executable, "-m", "pip", "wheel", *OFFLINE, repository, folder=folder)
    return next(folder.glob("*.whl"))


def installed(requirement, home):
    """A new environment with this installed: its command, and the files of the package."""
    venv.create(home)
    paths = sysconfig.get_paths("venv", vars={"base": str(home), "platbase": str(home)})
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python = shutil.which("python", path=paths["scripts"])
    call(python, "-m", "pip", "install", *OFFLINE, "--ignore-installed", "--no-compile", requirement, folder=home)
    used = call(python, "-B", "-c", "from trigen_xl.shipped import folder; print(folder('vba'))", folder=home)
    assert Path(used.strip()).is_relative_to(home.resolve())
    package = Path(paths["purelib"], "trigen_xl")
    files = {path.relative_to(package).as_posix() for path in package.rglob("*") if path.is_file()}
    return shutil.which("trigen-xl", path=paths["scripts"]), files


@pytest.fixture(scope="module")
def every_file(repository):
    tracked = call("git", "ls-files", "trigen_xl", "examples", "vba", folder=repository).splitlines()
    return {name.removeprefix("trigen_xl/") for name in tracked}


def test_installing_from_git_gives_every_file_and_the_command(repository, every_file, tmp_path):
    command, files = installed(f"git+{repository.as_uri()}", tmp_path / "environment")
    assert files == every_file
    assert "demo" in call(command, "--help", folder=tmp_path)


def test_the_wheel_holds_every_file_and_runs_the_demo(wheel, every_file, tmp_path):
    command, files = installed(wheel, tmp_path / "environment")
    assert files == every_file

    # The leisure centre takes a minute, and is run by the test of the examples.
    script = "from trigen_xl.cli import books, main; books._DEMOS = ('hospital',); main.main()"
    python = shutil.which("python", path=Path(command).parent)
    said = call(python, "-c", script, "demo", "first look", folder=tmp_path)

    assert "NPV" in said
    assert (tmp_path / "first look" / "hospital.pdf").read_bytes().startswith(b"%PDF")
    with zipfile.ZipFile(tmp_path / "first look" / "hospital.xlsm") as archive:
        assert "xl/vbaProject.bin" in archive.namelist()
