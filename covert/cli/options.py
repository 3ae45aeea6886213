"""Options and checks that several commands share."""

import functools
import importlib.util
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import click

F = TypeVar("F", bound=Callable[..., Any])

_EXTRA_MODULES = {
    "book": ("jupyter_book", "papermill", "ipykernel"),
    "dask": ("distributed",),
}


def _assignments(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    values = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise click.BadParameter(f"expected NAME=VALUE, got {text!r}")
        if name.strip() == "profile":
            raise click.BadParameter("'profile' is not a setting; use --profile")
        values[name.strip()] = value
    return values


def set_option(help_text: str) -> Callable[[F], F]:
    """``--set``, which the command gets as ``values``."""
    return click.option(
        "--set",
        "values",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_assignments,
        help=f"{help_text} May be repeated.",
    )


profile_option = click.option(
    "--profile",
    type=click.Choice(["quick", "paper"]),
    default="quick",
    show_default=True,
    help="How many draws to average: a few, or as many as the paper.",
)


def settings_options(function: F) -> F:
    """Add ``--set`` and ``--settings``. The command gets them merged, as ``values``."""

    @functools.wraps(function)
    def merged(*, values: dict[str, Any], settings_file: Path | None, **others: Any) -> Any:
        from covert.experiments.settings import typed_settings

        return function(values=typed_settings(settings_file, values), **others)

    file_option = click.option(
        "--settings",
        "settings_file",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        metavar="FILE",
        help="Take settings from a YAML file, or from the JSON that a figure was saved with. "
        "--set overrides them.",
    )
    values_option = set_option("Change a setting, such as warden_count=4 or bandwidth=5MHz.")
    return cast(F, values_option(file_option(merged)))


def engine_options(function: F) -> F:
    """Add ``--workers`` and ``--scheduler``, the arguments of ``covert.experiments.engine``."""
    workers = click.option(
        "--workers",
        type=click.IntRange(min=1),
        metavar="N",
        help="Processes for the sweeps.  [default: one for each core]",
    )
    scheduler = click.option(
        "--scheduler", metavar="ADDRESS", help="Run the sweeps on this Dask cluster instead."
    )
    return workers(scheduler(function))


def require_extra(extra: str, purpose: str) -> None:
    """Refuse ``purpose`` unless the optional packages of ``extra`` are installed."""
    if not all(map(importlib.util.find_spec, _EXTRA_MODULES[extra])):
        raise ValueError(
            f"{purpose} needs the {extra!r} extra: run pip install '.[{extra}]' in a clone, "
            f"or add [{extra}] to the wheel or URL that you installed"
        )
