"""What the command line, the experiment file and the Python API have in common."""

NAME = "comparison"
RUNS = 5
CPU_LIMIT = 1.0
PATIENCE = 60.0
REFERENCES = ("best", "bound")
BLOCKS = ("instances", "runs", "repetitions")
