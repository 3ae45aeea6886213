"""``python -m covert`` is the ``covert`` command."""

from covert.cli import main

if __name__ == "__main__":
    main()
