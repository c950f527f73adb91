"""A board in the browser: `talb board`."""

TALB_API = 4
