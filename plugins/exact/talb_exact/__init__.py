"""CP-SAT and integer programs."""
