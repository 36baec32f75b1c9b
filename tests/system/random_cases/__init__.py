"""The cases and the checks of test_random_physics.py. Every new key joins features.py."""
