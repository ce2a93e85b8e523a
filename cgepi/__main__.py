"""`python -m cgepi`."""

from cgepi.cli import main

if __name__ == "__main__":
    main()
