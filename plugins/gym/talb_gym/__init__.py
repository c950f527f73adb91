"""A Gymnasium environment in which a policy balances a line."""
