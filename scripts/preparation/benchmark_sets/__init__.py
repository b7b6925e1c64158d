"""The parts of make_benchmark_sets.py."""
