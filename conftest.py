import os

# nbval compares all that a cell prints, and a progress bar is never the same twice.
os.environ.setdefault("COVERT_PROGRESS", "0")
