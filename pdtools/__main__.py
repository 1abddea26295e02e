"""``python -m pdtools`` is the ``pdtools`` command."""

from pdtools.cli import main

if __name__ == "__main__":
    main(prog_name="pdtools")
