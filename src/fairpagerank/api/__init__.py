"""The Python front end: three calls, their keywords and what they return."""
