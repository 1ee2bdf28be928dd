"""Any table as typed columns: its cells, headers, spellings and units."""
