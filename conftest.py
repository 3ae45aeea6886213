import atexit
import os
import shutil
import tempfile
from importlib.util import find_spec

# The search for doctests imports every module, and this one cannot load without Numba.
collect_ignore = [] if find_spec("numba") else ["covert/_kernels/machine_code.py"]

# nbval compares all that a cell prints, and a progress bar is never the same twice.
os.environ.setdefault("COVERT_PROGRESS", "0")

# The user's own configuration could change any output.
os.environ["IPYTHONDIR"] = tempfile.mkdtemp()
atexit.register(shutil.rmtree, os.environ["IPYTHONDIR"], ignore_errors=True)
os.environ["MATPLOTLIBRC"] = os.devnull
os.environ["PYTHONSTARTUP"] = ""
