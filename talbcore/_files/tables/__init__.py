"""Tables as planners keep them: CSV, TSV and XLSX."""
