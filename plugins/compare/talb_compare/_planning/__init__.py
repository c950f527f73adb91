"""From what the user asks for to a plan: which runs there are, and when two are the same."""
