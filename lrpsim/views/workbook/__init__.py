"""Results as an Excel workbook."""
