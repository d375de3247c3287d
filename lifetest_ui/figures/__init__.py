"""Plain functions from results to Plotly figures. Pages and the report draw the same ones."""
