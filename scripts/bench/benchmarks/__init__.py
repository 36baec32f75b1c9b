"""One module for each benchmark. Its `measure` yields figures, and its docstring describes it."""
