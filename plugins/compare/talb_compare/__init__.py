"""Fair, resumable comparisons, with statistics and reports."""
