"""Many runs: planning them, executing them in isolation, and keeping them on disk."""
