"""The rules of a works: from flags, from JSON's keys, and from the works' workbook."""
