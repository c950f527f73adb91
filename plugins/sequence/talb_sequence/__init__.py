"""The build sequence: will a day's orders run through a plan, and in which order?"""

TALB_API = 4
