"""From statistics to words, tables and figures, in each format."""
