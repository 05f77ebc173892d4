"""Reports: pure aggregation and statistics, a neutral document, and its renderers."""
