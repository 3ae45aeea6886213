"""A plan: a route, its DEP, and what that DEP covers."""

import math
from dataclasses import dataclass

from covert.model import Hop, Network
from covert.model.message import Coverage, coverage, sample_counts
from covert.routing.leakage import leakage_shares
from covert.table import Table
from covert.units import format_log_probability, format_quantity, format_upper_bound, to_dbm


@dataclass(frozen=True, repr=False, kw_only=True)
class Plan:
    """A route with its modalities and powers, as :func:`plan` returns it. It shows as a table.

    Parameters
    ----------
    hops
        From the source to the destination.
    log_dep
        The logarithm of ``dep``: finite where that underflows.
    upper_bound
        No route has a higher DEP. It is ``None`` where nothing was proved.
    proved
        Whether ``upper_bound`` is within the tolerance of ``dep``.
    steps
        The search steps that ``"optimal"`` took, and otherwise 0.
    network, rate, wardens, method
        What was asked. A link metric is recorded by its name.
    message
        The size in bits of the message that the DEP covers; ``None`` for one block.
    """

    hops: tuple[Hop, ...]
    log_dep: float
    upper_bound: float | None
    proved: bool
    steps: int
    network: Network
    rate: float
    wardens: str
    method: str
    message: float | None = None

    @property
    def dep(self) -> float:
        """The exact DEP of one block or of the ``message``, whichever method chose the route."""
        return math.exp(self.log_dep)

    @property
    def samples(self) -> tuple[int, ...]:
        """How many samples the wardens hear on each modality."""
        return tuple(sample_counts(self.network, self.rate, self.message).tolist())

    @property
    def duration(self) -> float:
        """The time in s that the DEP covers, that of the message or the route's shortest block."""
        return self._coverage().duration

    @property
    def bits(self) -> float:
        """The bits that the route delivers in that time."""
        return self._coverage().bits

    @property
    def coverage(self) -> str:
        """What the DEP covers, in words."""
        return self._coverage().sentence

    @property
    def leakage_shares(self) -> tuple[float, ...]:
        """Each hop's share of the SNR summed over all hops and wardens (Eq. 59)."""
        return leakage_shares(self.network, self.hops)

    def table(self) -> Table:
        """The hops by name, under the DEP, what was proved and what the DEP covers."""
        nodes = self.network.node_names
        rows = [
            (
                nodes[hop.transmitter],
                nodes[hop.receiver],
                self.network.modality_names[hop.modality],
                f"{to_dbm(hop.power):.1f}",
                f"{share:.1%}",
            )
            for hop, share in zip(self.hops, self.leakage_shares, strict=True)
        ]
        caption = (
            f"DEP {format_log_probability(self.log_dep)} against {self.wardens} wardens "
            f"at {format_quantity(self.rate, 'bit/s')} ({self._proof()})"
        )
        header = ("From", "To", "Modality", "Power (dBm)", "Leakage")
        return Table(header, rows, caption, note=self.coverage)

    def _coverage(self) -> Coverage:
        modalities = [hop.modality for hop in self.hops]
        return coverage(self.network, modalities, self.rate, self.message)

    def _proof(self) -> str:
        if self.upper_bound is None:
            return f"link metric: {self.method}"
        bound = format_upper_bound(self.upper_bound)
        if self.proved:
            return f"proved: no route exceeds {bound}"
        return f"search unfinished, not proved optimal: no route exceeds {bound}"

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()
