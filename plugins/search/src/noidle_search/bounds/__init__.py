"""Lower bounds: Johnson's, and Lagrangian ones by assignment or by sorting."""
