"""From a file, however it was saved, to a table of typed columns."""
