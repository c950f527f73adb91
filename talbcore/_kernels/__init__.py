"""Compiled code. A change to any file here invalidates every kernel's cache, plugins' too."""
