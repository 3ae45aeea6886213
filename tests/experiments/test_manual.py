import re
from pathlib import Path

from covert.experiments import Settings, figure_data

PAGE = (Path(__file__).parents[2] / "book" / "sweeps.md").read_text(encoding="utf-8")


def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for block in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL):
        exec(block, namespace)
    assert namespace["gain"].error > 0
    assert (tmp_path / "figures" / "fig8.csv").exists()


def test_every_column_is_described():
    settings = Settings(draws=2, plan_draws=2, powers=(1,), rates=(1e6,))
    columns = {name for n in (2, 6) for row in figure_data(n, settings).rows() for name in row}
    missing = {name for name in columns if f"`{name.removesuffix('_error')}`" not in PAGE}
    assert missing == {"share_m3", "share_m3_error"}  # the page ends that list with an ellipsis
