"""Doing the runs, each in a supervised process, here or on a cluster."""
