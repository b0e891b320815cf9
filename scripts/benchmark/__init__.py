"""The benchmark suite that scripts/bench runs."""
