"""How each solver is run and timed: ressac, and one module for each peer."""
