"""Reading the files that users bring: first as text, then as what the text describes."""
