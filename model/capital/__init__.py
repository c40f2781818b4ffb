"""From a proxy to the solvency capital requirement."""
