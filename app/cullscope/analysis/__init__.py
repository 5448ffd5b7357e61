"""Verify, bench, check and orient: they return results and print nothing."""
