"""From cells to shops: tables, the text formats of the literature, JSON and arrays."""
