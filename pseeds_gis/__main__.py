"""`python -m pseeds_gis` is the `pseeds` command."""

from pseeds_gis.cli import main

if __name__ == "__main__":
    main()
