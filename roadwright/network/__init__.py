"""The data: nodes, links, demand, delay curves and their checks. No files and no solver."""
