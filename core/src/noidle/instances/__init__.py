"""Where instances come from: files, arrays, Taillard's generator and the named suites."""
