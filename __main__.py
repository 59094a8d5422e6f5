"""``python -m boilerhouse`` is the ``boilerhouse`` command."""

from .cli.app import main

if __name__ == "__main__":
    main()
