"""The files that likelihood tables are written to and read from, and files of size histories."""
