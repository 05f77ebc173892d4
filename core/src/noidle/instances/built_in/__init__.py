"""The instances that need no file: generators and suites."""
