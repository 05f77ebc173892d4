"""Plans and shops as tables, a workbook, a page and charts."""
