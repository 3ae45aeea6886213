"""The ``covert`` command. Exit status: 0 done, 1 no route, 2 bad input."""

import importlib
from typing import Any

import click

from covert.routing import NoRouteError
from covert.table import printable

_COMMANDS = ("build", "figures", "plan", "notebooks")


class _Commands(click.Group):
    """Loads a command when it is wanted, and reports a user's error in one line."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"covert.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly
        except (NoRouteError, ValueError, OSError) as error:
            click.echo(f"Error: {printable(error)}", err=True)
            ctx.exit(1 if isinstance(error, NoRouteError) else 2)
        except KeyboardInterrupt:
            click.echo("\nInterrupted.", err=True)
            ctx.exit(130)  # click's own status, 1, would mean "no route"


@click.group("covert", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="covert-companion")
def main() -> None:
    """Covert multi-hop routing against several wardens: the book, its figures and a planner."""
