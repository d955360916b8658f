"""The summary, the figure and the page of suggested links."""
