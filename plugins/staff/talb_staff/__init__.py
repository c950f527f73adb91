"""Who, or which robot, works at each station."""

TALB_API = 4
