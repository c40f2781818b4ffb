"""How results and faults look in a terminal."""
