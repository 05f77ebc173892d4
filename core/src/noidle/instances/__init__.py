"""Where instances come from: readers, noidle's own JSON, generators and the named suites."""
