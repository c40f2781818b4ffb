"""What each command does, as Python functions that return its JSON or its table."""
