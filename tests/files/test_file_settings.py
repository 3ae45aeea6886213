"""Settings from YAML and from keywords, and those that a kind of file cannot use."""

import pytest

from covert import read_network
from covert.files import EXAMPLES

POSITIONS, GAINS = EXAMPLES / "harbour.csv", EXAMPLES / "harbour-gains.csv"


@pytest.fixture
def with_yaml(tmp_path):
    def read(text, encoding="utf-8", **settings):
        (tmp_path / "radio.yaml").write_text(text, encoding)
        return read_network(POSITIONS, settings_file=tmp_path / "radio.yaml", **settings)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_units_as_people_write_them(with_yaml, encoding):
    text = (
        "bandwidth: [1e6, 2e6, 5000000]\nMax-Power:\t30dBm  # at most\nseed: 010\n"
        "node_noise_psd: −120 dBm/Hz\nblocklength: 1e3\ndraws: 50\n"
        "warden_noise_psd: {barge: -130 dBm/Hz, Tower: 1e-15}"
    )
    survey = with_yaml(text, encoding)
    network = survey.network
    assert network.bandwidth.tolist() == [1e6, 2e6, 5e6]
    assert (network.max_power, network.blocklength, survey.seed, survey.draws) == (1, 1000, 10, 50)
    assert network.node_noise_psd[0] == pytest.approx(1e-15, abs=0)
    assert network.warden_noise_psd == pytest.approx([1e-15, 1e-16], abs=0)


def test_keywords_override_yaml(with_yaml):
    network = with_yaml("max_power: 2 W\nblocklength: 50", max_power="3 W").network
    assert (network.max_power, network.blocklength) == (3, 50)


def test_modalities_by_name():
    widths = {"mid": "2 MHz", "low": "1 MHz"}
    network = read_network(GAINS, ["Tower", "Barge"], bandwidth=widths).network
    assert (network.modality_names, network.bandwidth.tolist()) == (("low", "mid"), [1e6, 2e6])
    with pytest.raises(ValueError, match="no value for the modality 'low'"):
        read_network(GAINS, ["Tower", "Barge"], bandwidth={"mid": 1e6})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "seed: 1\nbandwith: 1 MHz",
            "line 2: unknown setting 'bandwith'; did you mean 'bandwidth'",
        ),
        ("seed: 1\nseed: 2", "line 2: seed is set twice"),
        ("max_power: 10 MHz", "line 1: max_power: cannot read"),
        ("max_power: -3", "line 1: max_power must be positive"),
        ("bandwidth: 1,5 MHz", "line 1: .*ambiguous"),
        ("frequency: [600, 900 MHz]", "line 1: .*ambiguous"),
        ("warden_count: 3", "line 1: .*does not apply"),
        ("seed: 1\n  draws: 5", "line 2: it is not valid YAML"),
        ("seed = 1", "it needs lines of the form"),
        ("bandwidth: &a [*a, *a]", "line 1: a value must be"),
        ("seed: !!python/object/apply:int [[1]]", "line 1: a value must be"),
    ],
)
def test_wrong_yaml(with_yaml, text, message):
    with pytest.raises(ValueError, match=f"radio.yaml: {message}"):
        with_yaml(text)


@pytest.mark.parametrize(
    ("path", "given", "message"),
    [
        (GAINS, {"exponent": 2}, "exponent applies only to a table of positions"),
        (GAINS, {"unknown_wardens": 2}, "need a table of positions"),
        (GAINS, {}, "no warden is marked"),
        (POSITIONS, {"warden_floor": -100}, "applies only to a table of gains"),
        (POSITIONS, {"sheet": "a"}, "applies only to a workbook"),
        (POSITIONS, {"side": 100}, "does not apply"),
        (POSITIONS, {"unknown_wardens": 10**9}, "limit"),
    ],
)
def test_settings_that_do_not_apply(path, given, message):
    with pytest.raises(ValueError, match=message):
        read_network(path, **given)
