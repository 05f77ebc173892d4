"""Schedule files of any tool, read back and checked."""
