"""A recurrent network that predicts yearly liability flows."""
