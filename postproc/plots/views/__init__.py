"""What a browser needs to redraw a picture so that it can be explored.

A view is plain data. Its `kind` names the script in `report/viewer/` that draws it with plotly.js.
"""
