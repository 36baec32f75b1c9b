"""The subcommands of ressac that are written in Python: `scale` and `plot`."""
