"""What a run writes: the workbook, the figures and the report."""
