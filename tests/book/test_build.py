"""``covert build`` from end to end, on the small book of conftest.py."""

import json
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import psutil
import pytest
from click.testing import CliRunner

from covert._press.execute import execute, execute_all
from covert._press.publish import publish
from covert._press.refresh import refresh
from covert.cli import main


def covert(*arguments):
    return CliRunner().invoke(main, arguments)


def replace_cell(root, number, text):
    notebook = nbformat.read(root / "book/first.ipynb", 4)
    notebook.cells[number - 1].source = text
    nbformat.write(notebook, root / "book/first.ipynb")


@pytest.fixture
def last_site(small_book):
    Path("good").mkdir()
    Path("good/index.html").write_text("good")
    publish(Path("good"), Path("_build/html"))
    return Path("_build/html/index.html")


def test_the_text_follows_the_settings(small_book):
    before = (small_book / "book/first.ipynb").read_bytes()
    result = covert("build", "--set", "seed=21", "--profile", "paper", "--out", "my book")
    assert (result.exit_code, result.stdout) == (0, "my book/html/index.html\n")
    html = Path("my book/html/book/first.html").read_text(encoding="utf-8")
    text = re.sub(r"<[^>]+>", "", html)
    assert "Twice the seed is 42.00" in text
    assert "seed = 21  # any\nside = 250\ndraws = 10000\nplan_draws = 1000\n" in text
    assert "Exercise 1" in text
    assert "Fig." not in text
    notation = Path("my book/html/book/notation.html").read_text(encoding="utf-8")
    assert 'href="first.html#eq-25"' in notation
    assert 'id="eq-25"' in html
    assert "full marks" in notation
    unbroken = r'<span class="unbroken"><span class="math[^>]*>[^<]*</span>\)\.</span> Then'
    assert re.search(unbroken, notation)
    assert "stderr highlight" not in html
    assert "book/index.html" in Path("my book/html/index.html").read_text()
    assert (small_book / "book/first.ipynb").read_bytes() == before


needs_latex = pytest.mark.skipif(
    not (shutil.which("latexmk") and shutil.which("pdftotext")), reason="no LaTeX"
)


def pdf_text():
    text = subprocess.check_output(["pdftotext", "_build/covert.pdf", "-"], encoding="utf-8")
    return " ".join(text.split())


@needs_latex
def test_the_pdf_has_everything_in_place(small_book):
    result = covert("build", "--pdf")
    assert result.exit_code == 0, result.stderr
    text = pdf_text()
    for expected in [
        "(25)",
        "See Exercise 1",
        "Go to Exercise 1",
        "A line rises.",
        "$x_1$ & <b>",
        "≈",
        "Only part",
    ]:
        assert expected in text
    assert "1.1 A sum" in text
    assert "Dagefu. Covert" in text
    for unexpected in ["??", "[U+", "plt.plot", "----"]:
        assert unexpected not in text
    assert "Networks With Multiple Wardens" in text[:300]
    assert re.search(r"Go to Exercise 1 \(p\. \d+\)", text)
    assert text.index("seed + seed") > text.rindex("Appendix: Solutions")
    assert "Works [KMD]" in text  # the references follow their heading
    bitmaps = subprocess.check_output(["pdfimages", "-list", "_build/covert.pdf"], text=True)
    assert len(bitmaps.splitlines()) == 2  # only the header

    assert covert("build").exit_code == 0
    assert not Path("_build/covert.pdf").exists()


@needs_latex
def test_no_file_of_a_build_without_solutions_has_one(small_book):
    assert covert("build").exit_code == 0
    result = covert("build", "--pdf", "--no-solutions")
    assert result.exit_code == 0, result.stderr
    texts = {"the PDF": pdf_text()}
    for path in Path("_build").rglob("*"):
        if path.is_file() and "_static" not in path.parts:
            texts[path.name] = re.sub(r"<[^>]+>", "", path.read_text("utf-8", "replace"))
    for name in ("the PDF", "first.html", "first.ipynb"):
        assert "Triple the seed" in texts[name]
    for name, text in texts.items():
        assert not re.search(r"seed \+ seed|full marks|tripling|Solution (to|on)", text), name


def test_a_killed_build_leaves_no_process_behind(small_book, tmp_path):
    started = tmp_path / "started"
    replace_cell(small_book, 5, f"import time\nopen({str(started)!r}, 'w')\ntime.sleep(600)")
    code = (
        "import pathlib, sys; from covert._press.execute import execute_all; "
        "execute_all([pathlib.Path(sys.argv[1])], {})"
    )
    with subprocess.Popen([sys.executable, "-c", code, small_book / "book/first.ipynb"]) as build:
        while not started.exists():
            assert build.poll() is None
            time.sleep(0.1)
        children = psutil.Process(build.pid).children(recursive=True)
        build.kill()
    assert children
    for _ in range(600):
        if not any(map(is_alive, children)):
            return
        time.sleep(0.1)
    for child in filter(is_alive, children):
        child.kill()
    pytest.fail("a kernel outlived the build")


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(
    ("number", "text", "messages"),
    [
        (5, "1 / 0", ["ZeroDivisionError", "first.ipynb failed in cell 5, which begins '1 / 0'"]),
        (5, "import os; os._exit(1)", ["Kernel died", "first.ipynb failed in cell 5"]),
        (5, "raise SystemExit", ["first.ipynb failed in cell 5"]),
        (4, "By Eq. 99", ["book/first.ipynb", "Eq. 99 is neither displayed nor in the index"]),
        (4, "{ref}`nowhere`", ["Error: book/first.ipynb, cell 4", "undefined label: 'nowhere'"]),
    ],
)
def test_a_failure_is_placed_and_harmless(small_book, last_site, number, text, messages):
    replace_cell(small_book, number, text)
    result = covert("build", "--set", "seed=2")
    assert result.exit_code == 2
    for message in messages:
        assert message in result.stderr
    assert last_site.read_text() == "good"
    assert [path.name for path in Path("_build").iterdir()] == ["html"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "warden_cuont=4"], "did you mean 'warden_count'"),
        (["--set", "rate=50Gbps"], "has a route"),
        (["--pdf"], "apt-get install latexmk"),
    ],
)
def test_bad_requests_are_refused_before_any_work(small_book, monkeypatch, arguments, message):
    monkeypatch.setenv("PATH", "")
    result = covert("build", *arguments)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not Path("_build").exists()


def test_the_kernel_is_this_python_whatever_the_user_has_set(small_book, tmp_path, monkeypatch):
    decoy = tmp_path / "jupyter/kernels/python3"
    decoy.mkdir(parents=True)
    (decoy / "kernel.json").write_text(json.dumps({"argv": ["false"], "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.setenv("MPLBACKEND", "agg")
    replace_cell(small_book, 5, "print(sys.prefix)")
    cells = execute(small_book / "book/first.ipynb", {}).cells
    assert cells[4].outputs[0].text.strip() == sys.prefix
    assert "image/png" in cells[5].outputs[0].data


def notebook_of(path, code):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    notebook.metadata.kernelspec = {"name": "python3", "language": "python", "display_name": ""}
    nbformat.write(notebook, path)
    return path


def test_a_chapter_is_untouched_by_the_others_and_by_the_user_s_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("matplotlibrc").write_text("lines.linewidth: 17\n")
    code = (
        "import os, covert, matplotlib\n"
        "print(hasattr(covert, 'mark'), os.listdir(), matplotlib.rcParams['lines.linewidth'])\n"
        "covert.mark = open('mark', 'w').close()"
    )
    paths = [notebook_of(tmp_path / f"{n}.ipynb", code) for n in range(5)]  # more than run at once
    printed = [notebook.cells[0].outputs[0].text for notebook in execute_all(paths, {}).values()]
    assert printed == 5 * ["False [] 1.5\n"]


def test_refreshing_twice_changes_nothing(small_book):
    path = small_book / "book/first.ipynb"
    refresh(path)
    once = path.read_text(encoding="utf-8")
    refresh(path)
    assert "image/png" in once
    assert path.read_text(encoding="utf-8") == once
