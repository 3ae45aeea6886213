"""``covert plan``: a route on the user's own network."""

from pathlib import Path
from typing import Any

import click

from covert.cli import plan_output, plan_picture
from covert.cli.options import set_option
from covert.files.cells import clean_name, find_name
from covert.files.reader import read_survey
from covert.files.tables.header import parse_columns
from covert.model import Network
from covert.model.message import checked_message
from covert.routing import NoRouteError
from covert.routing.planning import METHODS
from covert.units import parse_quantity

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command("plan")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--from", "source", metavar="NAME", required=True, help="The source node.")
@click.option("--to", "destination", metavar="NAME", required=True, help="The destination node.")
@click.option("--rate", metavar="RATE", help="The rate to carry, such as 1Mbps.")
@click.option("--min-dep", type=float, help="In place of --rate: the highest rate with this DEP.")
@click.option(
    "--message",
    metavar="SIZE",
    help="Give the DEP of a whole message, such as 1kB.  [default: one block]",
)
@click.option(
    "--warden", metavar="NAME", multiple=True, help="A warden in a table. May be repeated."
)
@click.option(
    "--unknown-wardens",
    metavar="J",
    type=click.IntRange(min=1),
    help="Add J wardens anywhere in the nodes' bounding box.",
)
@click.option("--non-colluding", is_flag=True, help="The wardens decide each on their own.")
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="kl",
    show_default=True,
    help="The planner. kl is the paper's Algorithm 1, and per-hop its baseline. min-hop takes the "
    "fewest hops and min-power the least total power, ignoring the wardens. exhaustive tries every "
    "route of a small network, and optimal searches for the highest DEP.",
)
@click.option("--adapt", is_flag=True, help="Plan afresh in each draw of the links' fading.")
@click.option(
    "--max-outage",
    type=float,
    help="For --method optimal or --min-dep: how often fading may break the route, such as 0.05.",
)
@click.option("--modality", metavar="NAME", multiple=True, help="Use only these. May be repeated.")
@click.option("--tolerance", type=float, help="For --method optimal: the gap in DEP to stop at.")
@click.option("--max-steps", type=int, help="For --method optimal: the budget of search steps.")
@click.option(
    "--column",
    metavar="KEY=TITLE",
    multiple=True,
    help="Choose a column by title or number, as name=mac or x=3; z= drops one. May be repeated.",
)
@click.option("--settings", type=_FILE, help="A YAML file of settings; --set overrides it.")
@set_option(
    "Change a setting of the radios or the reader, such as max_power=20dBm or bad_rows=skip. "
    "The book's page on file formats lists them."
)
@click.option("--json", "as_json", is_flag=True, help="Print everything as JSON.")
@click.option("--csv", "as_csv", is_flag=True, help="Print the hops, or the links used, as CSV.")
@click.option("--plot", type=_FILE, help="Draw the plan in this .png, .pdf or .svg file.")
def command(file: Path, as_json: bool, as_csv: bool, plot: Path | None, **given: Any) -> None:
    """Plan a covert route on your own network.

    FILE holds complex channels (.npz, .mat), or a table of gains or of positions (text, .xlsx,
    GeoJSON).
    """
    if as_json and as_csv:
        raise ValueError("give either --json or --csv, and not both")
    request = _request(given)
    if plot:
        plan_picture.check_path(plot, file)
    survey = read_survey(
        file,
        given["warden"],
        given["unknown_wardens"] or 0,
        parse_columns(given["column"]),
        given["settings"],
        given["values"],
        ends=[given["source"], given["destination"]],
    )
    try:
        found = survey.plan(**_names(survey.network, given), **request)
    except NoRouteError as error:
        if as_json:
            plan_output.failure_as_json(survey, error)
        else:
            plan_output.failure_as_text(survey, beside_csv=as_csv)
        raise
    if as_json:
        plan_output.as_json(found)
    elif as_csv:
        plan_output.as_csv(found)
    else:
        plan_output.as_text(found)
    if plot:  # last, so that a full disk does not lose the plan
        plan_picture.save(survey, found, plot)


def _request(given: dict[str, Any]) -> dict[str, Any]:
    """The arguments of ``Survey.plan`` that can be read before the file is."""
    if (given["rate"] is None) == (given["min_dep"] is None):
        raise ValueError("give either --rate or --min-dep, and not both")
    request = {name: given[name] for name in ("min_dep", "method", "max_outage", "adapt")}
    request["message"] = checked_message(given["message"])
    if given["non_colluding"]:
        request["wardens"] = "non-colluding"
    if given["rate"] is not None:
        try:
            request["rate"] = parse_quantity(given["rate"], "bit/s")
        except ValueError as error:
            raise ValueError(f"--rate: {error}") from None
    search = {name: given[name] for name in ("tolerance", "max_steps") if given[name] is not None}
    if search and given["method"] != "optimal":
        raise ValueError("--tolerance and --max-steps apply only to --method optimal")
    return request | search


def _names(network: Network, given: dict[str, Any]) -> dict[str, Any]:
    """The nodes and modalities that the user typed, as the file spells them."""
    names: dict[str, Any] = {}
    for role in ("source", "destination"):
        name = clean_name(given[role])
        if name in network.warden_names and name not in network.node_names:
            raise ValueError(f"the {role} {name!r} is a warden, and wardens only listen")
        names[role] = find_name(f"{role} node", name, network.node_names)
    if given["modality"]:
        known = network.modality_names
        names["modalities"] = [find_name("modality", name, known) for name in given["modality"]]
    return names
