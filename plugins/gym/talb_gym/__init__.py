"""A Gymnasium environment in which a policy balances a line.

`gymnasium.make("talb_gym:talb/Line-v0", problem=problem)` imports this package, which registers it.
It has no component and so no entry point: talb itself never imports it, nor Gymnasium.
"""

import gymnasium

from talb_gym._environment import LineEnv

__all__ = ["LineEnv"]

gymnasium.register("talb/Line-v0", entry_point="talb_gym:LineEnv")
