"""Maps and charts: as shapes for the page, and as a Matplotlib figure."""
