"""Files in and out: choosing a reader or a writer, safe writing, tagged text, IN2 and JSON."""
