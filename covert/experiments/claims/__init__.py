"""The paper's testable statements, each judged by a rule on the curves of its figures."""

from collections import Counter
from dataclasses import dataclass

from covert import checks
from covert.experiments.claims import detection, routing
from covert.experiments.claims.claim import Claim
from covert.experiments.claims.evidence import Evidence, alternatives
from covert.experiments.claims.rules import FAILS, HOLDS, UNDECIDED, Judgement
from covert.experiments.settings import Settings
from covert.table import Table

CLAIMS = [c for module in (detection, routing) for c in vars(module).values() if type(c) is Claim]


@dataclass(frozen=True, repr=False)
class Verdicts:
    """What :func:`judge_claims` found. It shows as a table.

    Parameters
    ----------
    judgements
        By each claim's name: its ``verdict``, and the comparison least favourable to it
        (``where``, the ``effect``, and its interval from ``low`` to ``high``).
    """

    judgements: dict[str, Judgement]

    @property
    def claims(self) -> list[Claim]:
        """Each has a ``name``, ``statement``, ``source`` in the paper, ``effect`` and ``rule``."""
        return list(CLAIMS)

    def table(self) -> Table:
        """The claims beside their verdicts."""
        rows = [
            (number, claim.statement, found.verdict, claim.rule, found)
            for number, (claim, found) in enumerate(
                zip(CLAIMS, self.judgements.values(), strict=True), 1
            )
        ]
        counts = Counter(found.verdict for found in self.judgements.values())
        caption = "; ".join(f"{v}: {counts[v]}" for v in (HOLDS, FAILS, UNDECIDED)).capitalize()
        return Table(("No.", "Claim", "Verdict", "Rule", "Least favourable effect"), rows, caption)

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


def judge_claims(settings: Settings, alternative: str | None = None) -> Verdicts:
    """Judge each of the paper's claims, computing whatever is not yet in the cache.

    Parameters
    ----------
    alternative
        Another answer to what the paper leaves open: ``"smaller area"``, ``"larger area"``,
        ``"exponents rising"``, ``"exponents falling"`` or ``"scattered relays"``.
    """
    if alternative is not None:
        checks.choice("alternative", alternative, alternatives(settings.scenario))
    evidence = Evidence(settings, alternative)
    judgements = {}
    for claim in CLAIMS:
        effects = {where: e for found in claim.measure(evidence) for where, e in found.items()}
        judgements[claim.name] = claim.rule.judge(effects)
    return Verdicts(judgements)


def run_all(settings: Settings) -> None:
    """Put into the cache every sweep that the book's figures and claims read."""
    for alternative in (None, *alternatives(settings.scenario)):
        Evidence(settings, alternative)
