"""Run one chapter with papermill, and tidy the result so that it repeats on any machine."""

import hashlib
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "file_extension": ".py", "pygments_lexer": "ipython3"},
}


class BuildError(RuntimeError):
    """A chapter or the typesetting failed. The message says where."""


class _ThisPython(AsyncKernelManager):
    """Starts the running interpreter, whichever kernel the user has named ``python3``."""

    @property
    def kernel_spec(self) -> KernelSpec:
        return KernelSpec(
            argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
            language="python",
            # Any other back end loses the figures; progress bars do not belong on a page.
            env={"MPLBACKEND": "module://matplotlib_inline.backend_inline", "COVERT_PROGRESS": "0"},
        )


def execute(path: Path, parameters: Mapping[str, Any] | None = None) -> Any:
    """Return an executed copy of a notebook, run in an empty folder that is then removed.

    Warnings go to the terminal instead of the page. A failing cell raises `BuildError`.
    """
    notebook = nbformat.read(path, as_version=4)
    notebook.metadata = nbformat.from_dict(METADATA)
    with TemporaryDirectory() as folder:
        try:
            executed = papermill.execute_notebook(
                notebook,
                None,
                dict(parameters or {}),
                progress_bar=False,
                stderr_file=sys.stderr,
                kernel_manager_class=_ThisPython,
                resources={"metadata": {"path": folder}},
            )
        except papermill.PapermillExecutionError as error:
            trace = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback))
            # Readers count the cells of the source, which has no injected one.
            number = error.cell_index + (0 if parameters else 1)
            raise BuildError(
                f"{trace}\n\n{path.name} failed in cell {number}, which begins "
                f"{error.source.strip().splitlines()[0]!r}: {error.ename}: {error.evalue}"
            ) from None
    return tidy(executed)


def tidy(notebook: Any) -> Any:
    """Drop timings, paths and standard error, join split prints, and name cells by content."""
    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.nbformat_minor = 5
    names: set[str] = set()
    for cell in notebook.cells:
        cell.id = _digest(cell.source)
        while cell.id in names:
            cell.id = _digest(cell.id)
        names.add(cell.id)
        cell.metadata = {
            key: cell.metadata[key] for key in ("mystnb", "tags") if cell.metadata.get(key)
        }
        if cell.cell_type == "code":
            cell.outputs = _joined(cell.outputs)
    return notebook


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def _joined(outputs: list[Any]) -> list[Any]:
    kept: list[Any] = []
    for output in outputs:
        if output.get("name") == "stdout" and kept and kept[-1].get("name") == "stdout":
            kept[-1].text += output.text
        elif output.get("name") != "stderr":
            kept.append(output)
    return kept
