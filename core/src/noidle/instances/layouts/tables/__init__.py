"""Tables, wide and long."""
