"""`python -m lockroute`."""

from lockroute.cli import main

if __name__ == "__main__":
    main(prog_name="lockroute")
