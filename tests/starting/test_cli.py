"""The credit-lab command, in a checkout and from a wheel or a git URL."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from copies import LESSON, OTHER, append, run_and_save
from support import LESSONS, ROOT

from credit_lab import cli, exercises


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, **options)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout.decode()


@pytest.mark.slow
def test_importing_loads_only_the_mathematics():
    script = (
        "import sys, credit_lab as cl; cl.price(cl.Model(), cl.Tranche(0, 1));"
        "print({'matplotlib', 'pandas', 'ipywidgets'} & set(sys.modules))"
    )
    assert python("-c", script, cwd=ROOT).strip() == "set()"


@pytest.fixture
def launched(monkeypatch):
    calls = []
    for app in ("jupyterlab.labapp.LabApp", "voila.app.Voila"):
        monkeypatch.setattr(f"{app}.launch_instance", lambda argv: calls.append(argv))
    return calls


def test_the_course_is_copied_but_edits_are_never_overwritten(tmp_path, launched):
    cli.main(["--folder", str(tmp_path)])
    edited, deleted, *_ = sorted(tmp_path.glob("*.ipynb"))
    fresh = deleted.read_bytes()
    edited.write_text("my work", encoding="utf-8")
    deleted.unlink()
    cli.main(["lab", "--folder", str(tmp_path)])
    assert edited.read_text(encoding="utf-8") == "my work" and deleted.read_bytes() == fresh
    assert {path.name for path in LESSONS} < {path.name for path in tmp_path.iterdir()}
    assert "--ServerApp.ip=127.0.0.1" in launched[0]


def test_a_later_start_opens_the_lesson_last_worked_in(tmp_path, launched, monkeypatch, capsys):
    monkeypatch.delenv("CREDIT_LAB_RECORD", raising=False)

    def opened():
        cli.main(["--folder", str(tmp_path)])
        return next(flag for flag in launched[-1] if "default_url" in flag).rpartition("/")[2]

    assert opened() == LESSONS[0].name and "left off" not in capsys.readouterr().out
    append(tmp_path / OTHER, "my note")
    run_and_save(tmp_path / OTHER)
    os.utime(tmp_path / OTHER, (1, 1))
    assert opened() == OTHER and f"{OTHER}, where you left off" in capsys.readouterr().out
    monkeypatch.chdir(tmp_path)
    exercises.check("03.1", 0.5)
    assert opened() == LESSON


def test_the_users_flags_replace_our_defaults(tmp_path, launched):
    flags = ["--ip", "localhost", "--allow-root", "--port", "9000"]
    cli.main(["--folder", str(tmp_path), *flags])
    cli.main(["lecture", "--ip=localhost"])
    assert launched[0][-5:] == flags
    assert not [flag for flag in launched[0] if ".ip=" in flag or "allow_root" in flag]
    assert [flag for flag in launched[1] if ".ip=" in flag] == ["--Voila.ip=localhost"]
    assert "--Voila.auto_token=True" in launched[1]


@pytest.mark.parametrize("words", ["{} --port 9000", "--port 9000 {}"])
def test_lecture_serves_a_notebook_of_ones_own(words, tmp_path, launched, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mine = shutil.copy(ROOT / "notebooks/lecture.ipynb", tmp_path / "week 3.ipynb")
    cli.main(["lecture", *(word.format(mine.name) for word in words.split())])
    assert [word for word in launched[0] if "=" not in word] == [str(mine), "--port", "9000"]


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["absent.ipynb"], "Cannot open the notebook .*absent.ipynb"),
        (["scenes.py"], "scenes.py is not a notebook"),
        (["a.ipynb", "b.ipynb"], "one notebook, got 2"),
    ],
)
def test_lecture_says_why_it_cannot_serve(names, cause, tmp_path, launched, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scenes.py").write_text("import credit_lab", encoding="utf-8")
    with pytest.raises(SystemExit, match=cause):
        cli.main(["lecture", *names])


def test_mistakes_are_named(tmp_path, capsys):
    with pytest.raises(SystemExit):
        cli.main(["tabels"])
    assert "one of lab, lecture, tables, got 'tabels'" in capsys.readouterr().err
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit, match="Choose another --folder"):
        cli.main(["--folder", str(tmp_path / "file")])


def files_in(folder):
    names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    return {name for name in names if not re.search(r"(^|/)(\.|__pycache__)", name)}


def committed(folder):
    listing = ["git", "ls-tree", "-rz", "--name-only", "HEAD"]
    return set(subprocess.check_output(listing, cwd=ROOT / folder).decode().split("\0")[:-1])


@pytest.mark.thorough
@pytest.mark.parametrize("source", ["folder", "git"])
def test_a_wheel_works_away_from_the_checkout(source, tmp_path):
    if source == "git" and not ((ROOT / ".git").exists() and shutil.which("git")):
        pytest.skip("this is not a git clone")
    origin = str(ROOT) if source == "folder" else f"git+{ROOT.as_uri()}"
    offline = ["--no-deps", "--no-index", "--no-cache-dir"]
    python("-m", "pip", "wheel", *offline, "--no-build-isolation", "-w", str(tmp_path), origin)
    (wheel,) = tmp_path.glob("*-py3-none-any.whl")
    python("-m", "pip", "install", *offline, "--target", str(tmp_path / "site"), str(wheel))
    outside = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "PYTHONIOENCODING": "ascii"}
    script = (
        "import credit_lab as cl, credit_lab.cli as cli, pathlib;"
        "cli._copy_course(pathlib.Path('course'));"
        "print(ascii(cl.__file__), len(cl.read_portfolio(cl.portfolio.SAMPLE_FILE)));"
        "print(cl.market.itraxx(2007)); cli.main(['tables'])"
    )
    printed = python("-c", script, cwd=tmp_path, env=outside)
    assert "site" in printed and (tmp_path / "course" / LESSONS[-1].name).exists()
    assert "81 of 81 cells agree" in printed and "51 of 54 cells agree" in printed
    assert list((tmp_path / "site").glob("*/credit-lab*"))
    for folder, place in {"credit_lab": "", "notebooks": "_course", "docs": "_manual"}.items():
        packed = files_in(tmp_path / "site/credit_lab" / place)
        assert (files_in(ROOT / folder) if source == "folder" else committed(folder)) <= packed
    assert (tmp_path / "site/etc/jupyter/jupyter_server_config.d/credit_lab.json").exists()
    assert not {"homework", "website", "tools"} & set(os.listdir(tmp_path / "site"))
