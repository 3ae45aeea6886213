"""Kernels as copies of one process that has already loaded the libraries.

Loading takes as long as a short chapter. Each chapter still has a process of its own, so none can
change another's results. Copying a process is safe only on Linux; elsewhere kernels start afresh.
"""

import gc
import importlib
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.provisioning.local_provisioner import LocalProvisioner

from covert.detection import dep
from covert.processes import end_with, is_alive

# The slowest to load of what a kernel and the chapters import.
_LIBRARIES = (
    "ipykernel.kernelapp",
    "matplotlib.pyplot",
    "scipy.stats",
    "covert.experiments",
    "covert.plots",
)
_SERVE = "from covert._press.template import serve; serve()"


class Template:
    """The build's end of the process that is copied."""

    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process
        self._lock = threading.Lock()

    def start_kernel(self, options: Sequence[str], folder: str) -> int:
        """The process id of a new kernel, with these command-line options, in ``folder``."""
        requests = self._process.stdin
        answers = self._process.stdout
        assert requests is not None
        assert answers is not None
        with self._lock:
            try:
                print(json.dumps([list(options), folder]), file=requests, flush=True)
                return int(answers.readline())
            except (OSError, ValueError):
                raise RuntimeError("Python stopped while it loaded the libraries") from None


class FromTemplate(LocalProvisioner):
    """How Jupyter starts a kernel from a template."""

    template: Template
    process: Any

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> KernelConnectionInfo:
        options = cmd[cmd.index("-f") :]
        self.pid = self.pgid = self.template.start_kernel(options, str(kwargs["cwd"]))
        self.process = _Kernel(self.pid)
        return self.connection_info


class _Kernel:
    """What Jupyter asks of a ``Popen``, for a process that is the template's child and not ours."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid
        self._process = psutil.Process(pid)

    def poll(self) -> int | None:
        if is_alive(self._process):
            return None
        return 1

    wait = poll  # Jupyter waits only once the kernel has ended

    def send_signal(self, number: int) -> None:
        with suppress(psutil.NoSuchProcess):
            self._process.send_signal(number)


@contextmanager
def template(environment: Mapping[str, str]) -> Iterator[Template | None]:
    """A template for the kernels of a ``with`` block, if this system can copy a process."""
    if sys.platform != "linux":
        yield None
        return
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", _SERVE],
        cwd=Path(__file__).parent,  # not the user's folder, where Matplotlib would look for styles
        env={**os.environ, **environment},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,  # the build answers Ctrl-C for all
    )
    try:
        yield Template(process)
    finally:
        process.kill()
        process.communicate()


def serve() -> None:
    """Load the libraries, then make a kernel for each line of input, until the build has ended."""
    build = os.getppid()
    answers = os.dup(1)
    os.dup2(2, 1)  # so that nothing else is taken for an answer
    for name in _LIBRARIES:
        importlib.import_module(name)
    dep([1.0], blocklength=1)  # loads Numba
    gc.freeze()  # or each copy would keep searching these objects for garbage

    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # nobody waits for a kernel that has ended
    for line in sys.stdin:
        kernel = os.fork()
        if kernel == 0:
            os.close(answers)
            _become_kernel(build, *json.loads(line))
        with suppress(BrokenPipeError):  # the build has been killed
            os.write(answers, f"{kernel}\n".encode())


def _become_kernel(build: int, options: list[str], folder: str) -> None:
    from ipykernel.kernelapp import launch_new_instance

    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.setsid()
        os.chdir(folder)
        end_with(build)
        launch_new_instance(options)
    finally:
        os._exit(1)  # never go on as a second template
