"""``covert plan``, as it is typed."""

import csv
import json
import math
import shlex
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner
from scipy import optimize, stats

import covert
from covert.cli import main
from covert.files import EXAMPLES

CHAIN = "from,to,gain_db\nA,B,-60\nB,C,-63\nA,C,-75\nA,W,-80\nB,W,-78\n"
NAMES = ["$x_1$", "[red]", "<b>", "=1+1", r"$\frac{$", "a\x1b[31m"]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "chain.csv").write_text(CHAIN)
    route = "chain.csv --warden W --from A --to C "
    return lambda line, route=route: CliRunner().invoke(main, ["plan", *shlex.split(route + line)])


def test_json_agrees_with_a_calculation_by_hand(run):
    back_off = stats.norm.isf(0.05) / 10
    snr = optimize.brentq(
        lambda s: math.log1p(s) - back_off * math.sqrt(1 - (1 + s) ** -2) - 0.1 * math.log(2),
        0.1,
        1,
    )
    powers = [snr * 1e-8 * 1e6, snr * 1e-8 * 10**6.3]
    heard = [powers[0] * 1e-8 / 1e-8, powers[1] * 10**-7.8 / 1e-8]
    total = sum(heard)
    threshold = 100 * (1 + total) * math.log1p(total) / total
    dep = stats.gamma.sf(threshold, 100) + stats.gamma.cdf(threshold / (1 + total), 100)

    facts = json.loads(run("--rate 1Mbps --method optimal --json").stdout)
    assert [(h["transmitter"], h["receiver"]) for h in facts["hops"]] == [("A", "B"), ("B", "C")]
    assert [hop["power"] for hop in facts["hops"]] == pytest.approx(powers)
    assert facts["hops"][0]["leakage_share"] == pytest.approx(heard[0] / total)
    assert facts["dep"] == pytest.approx(dep, rel=1e-9)
    assert facts["lower_bound"] < facts["dep"] <= facts["upper_bound"]
    assert facts["loudest_warden"] == "W"
    text = run("--rate 1Mbps").stdout
    for part in f"DEP: {dep:.4f} (exact)", f"{10 * math.log10(powers[0]) + 30:.1f}", "most: W":
        assert part in text


def test_no_route_names_the_highest_rate(run):
    result = run("--rate 1Gbps --json")
    highest = covert.link_rate(10**-6.3 / 1e-8, 1e7, 100, 0.05)
    assert result.exit_code == 1
    assert json.loads(result.stdout)["max_rate"] == pytest.approx(highest)
    assert f"highest possible rate is {math.floor(highest / 1e4) / 100} Mbit/s" in result.stderr


def test_min_dep(run):
    rate = json.loads(run("--min-dep 0.95 --json").stdout)["rate"]
    assert f"is {rate:.0f} bit/s" in run("--min-dep 0.95").stdout
    at, above = (json.loads(run(f"--rate {r} --json").stdout)["dep"] for r in (rate, rate * 1.0001))
    assert at >= 0.95 > above
    result = run("--min-dep 0.9999 --json")
    ceiling = json.loads(run("--rate 1bps --json").stdout)["dep"]
    assert (result.exit_code, json.loads(result.stdout)["best_dep"]) == (1, pytest.approx(ceiling))
    assert f"the best is {ceiling:.4f}" in result.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "either --rate or --min-dep"),
        ("--rate fast", "--rate: cannot read"),
        ("--rate 0", "rate must be positive"),
        ("--rate 1e6 --to W", "'W' is a warden"),
        ("--rate 1e6 --to Cc", "the nearest name is 'C'"),
        ("--min-dep 0.9 --to A", "must differ"),
        ("--rate 1e6 --set path=1", "unknown setting"),
        ("--rate 1e6 --settings absent.yaml", "absent.yaml"),
        ("--rate 1e6 --tolerance 0", "only to --method optimal"),
        ("--rate 1e6 --plot chain.csv", "must end in"),
        ("--rate 1e6 --plot absent/map.png", "no folder"),
    ],
)
def test_bad_input_is_one_line(run, line, message):
    result = run(line)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr


def test_the_example_with_known_and_unknown_wardens(run, tmp_path):
    files = shlex.join(
        [str(EXAMPLES / "harbour.csv"), "--settings", str(EXAMPLES / "harbour.yaml")]
    )
    line = " --from gate --to Light --rate 200kbps --modality MID --set draws=300 --json"
    known = json.loads(run(line, files).stdout)
    more = json.loads(run(line + " --unknown-wardens 2 --plot map.svg", files).stdout)
    assert more["dep_5th_percentile"] < more["dep"] < known["dep"]
    assert (more["draws"], more["upper_bound"], more["proved"]) == (300, None, False)
    assert {hop["modality"] for hop in more["hops"]} == {"mid"}
    assert ElementTree.parse(tmp_path / "map.svg").getroot().tag.endswith("svg")


def test_names_stay_plain_text(run, tmp_path):
    rows = "".join(f"{name},{20 * i},0\n" for i, name in enumerate(NAMES))
    (tmp_path / "odd.csv").write_text(f"name,x,y\n{rows}<i>,50,200")
    route = f"odd.csv --warden '<i>' --from '{NAMES[0]}' --to '{NAMES[-1]}' --rate 1e6 "
    text = run("--plot map.png", route).stdout  # Matplotlib would fail on the broken formula
    assert all(name in text for name in NAMES[:-1])
    assert r"a\x1b[31m" in text
    senders = [
        row["transmitter"] for row in csv.DictReader(run("--csv", route).stdout.splitlines())
    ]
    assert senders == ["$x_1$", "[red]", "<b>", "'=1+1", r"$\frac{$"]
    page = covert.read_network("odd.csv", "<i>").plan(0, 5, 1e6)._repr_html_()
    assert "&lt;b&gt;" in page and "&lt;i&gt;" in page
    assert "<b>" not in page and "<i>" not in page
