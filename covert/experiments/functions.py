"""A point that measures any function of the drawn network."""

import math
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self

import numpy as np

from covert import checks
from covert.experiments.draws import Batch, checked_warden_count
from covert.experiments.estimates import Columns
from covert.experiments.planned import share_names, shares
from covert.model import Network, Scenario
from covert.routing import NoRouteError, Plan
from covert.survey import Assessment

_TAKEN = ("draws", "feasible", "quantity")  # by the results' columns, or by Results.mean


class FunctionPoint:
    """Your own function of the network, on the same draws as every other point.

    Parameters
    ----------
    function
        Called as ``function(network, **keywords)``. It returns a DEP; a :class:`covert.Plan`,
        whose DEP, hops and shares are averaged; or a mapping of names to numbers, in which NaN
        means no value. To return None or NaN, or to raise :class:`covert.NoRouteError`, means
        that the draw has no route.
    warden_count
        J, by default the scenario's.
    key
        With any text here, the values are cached. Editing the function starts afresh, as does
        a change in the plain data, functions or classes that it reads from its own notebook or
        module. Change the key when anything else has changed: a file, a DataFrame, another module.
    **keywords
        They go to the function, and are columns of the results. So is ``method``, which is the
        function's name unless it is among them.

    Examples
    --------
    >>> import covert
    >>> from covert.experiments import sweep
    >>> def one_band(network, rate):
    ...     return covert.plan(network, 0, 35, rate, modalities=[0])
    >>> results = sweep([FunctionPoint(one_band, rate=1e6)], draws=10, keep=True)
    >>> results.values(method="one_band", rate=1e6).shape
    (10,)
    """

    batch: ClassVar[int] = 5

    def __init__(
        self,
        function: Callable[..., Any],
        *,
        warden_count: int | None = None,
        key: str | None = None,
        **keywords: Any,
    ) -> None:
        if not callable(function):
            raise ValueError(f"function must be a function of the network, got {function!r}")
        if not isinstance(key, str | None):
            raise ValueError(f"key must be text, such as 'v1', got {key!r}")
        for name in keywords.keys() & _TAKEN:
            raise ValueError(f"the results use the name {name!r}; call that keyword otherwise")
        self.method = function
        self.warden_count = warden_count
        self.key = key
        self.keywords = keywords

    @property
    def fields(self) -> dict[str, Any]:
        """What tells this point's row from the others'."""
        column = "function" if "method" in self.keywords else "method"
        return {column: self.method, "warden_count": self.warden_count, **self.keywords}

    @property
    def identity(self) -> object:
        """What the cache files its values under; None if they are not to be cached."""
        return None if self.key is None else [self.key, sorted(self.fields.items())]

    def resolve(self, scenario: Scenario) -> Self:
        """This point, checked, with its number of wardens filled in."""
        count = checked_warden_count(self.warden_count, scenario)
        return type(self)(self.method, warden_count=count, key=self.key, **self.keywords)

    def columns(self, batch: Batch) -> Columns:
        """The function's values in each draw of a batch."""
        networks = batch.networks(self.warden_count or batch.scenario.warden_count)
        rows = []
        for draw in batch.each_draw():
            with batch.blaming(self, draw):
                rows.append(self._values(networks[draw]))
        names = list(dict.fromkeys(name for row in rows for name in row))
        table = [[row.get(name, math.nan) for name in names] for row in rows]
        return Columns(names, np.array(table, dtype=float))

    def _values(self, network: Network) -> dict[str, float]:
        try:
            result = self.method(network, **self.keywords)
        except NoRouteError:
            result = None
        if isinstance(result, Plan | Assessment):
            return {"feasible": 1, "dep": result.dep} | _hops_and_shares(result, network)
        if not isinstance(result, Mapping):
            dep = _number("the function's result, unless it is a Plan or a mapping,", result)
            return {"feasible": 0} if math.isnan(dep) else {"feasible": 1, "dep": dep}

        taken = {"draws", *self.fields, *(f"{name}_error" for name in ("feasible", *result))}
        for name in result:
            if not isinstance(name, str) or name in taken:
                raise ValueError(f"a value needs a name that no other column has, got {name!r}")
        return {"feasible": 1} | {name: _number(name, value) for name, value in result.items()}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FunctionPoint) or self.fields.keys() != other.fields.keys():
            return False
        return all(is_same(value, other.fields[name]) for name, value in self.fields.items())

    def __hash__(self) -> int:
        # A keyword's value may be unhashable.
        return hash(frozenset(v for v in self.fields.values() if np.isscalar(v)))

    def __repr__(self) -> str:
        name = getattr(self.method, "__name__", self.method)
        keywords = {"warden_count": self.warden_count, **self.keywords}
        return f"FunctionPoint({name}, {', '.join(f'{k}={v!r}' for k, v in keywords.items())})"


def is_same(first: Any, second: Any) -> bool:
    """Whether two values of a field are equal. Lists, tuples and arrays count by their items."""
    if first is second:
        return True
    first, second = _listed(first), _listed(second)
    if isinstance(first, list | tuple | range) and isinstance(second, list | tuple | range):
        return len(first) == len(second) and all(map(is_same, first, second))
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return is_same(list(first.items()), list(second.items()))
    return bool(first == second)


def _listed(value: Any) -> Any:
    return np.asarray(value).tolist() if hasattr(value, "__array__") else value


def _hops_and_shares(plan: Plan | Assessment, network: Network) -> dict[str, float]:
    used = [hop.modality for hop in plan.hops]
    if not used:  # a route that is chosen afresh in each of a survey's own draws
        return {}
    count = network.modality_count
    return {"hops": len(used)} | dict(zip(share_names(count), shares(used, count), strict=True))


def _number(name: str, value: Any) -> float:
    if value is None:
        return math.nan
    is_plain = isinstance(value, float | int | np.bool_)
    number = float(value if is_plain else checks.single(name, checks.numeric(name, value)))
    if math.isinf(number):
        raise ValueError(f"{name} must be finite to have a mean, got {number}")
    return number
