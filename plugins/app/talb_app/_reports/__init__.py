"""A line in the figures and words that the terminal, the pictures and the workbook share."""
