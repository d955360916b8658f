"""The Python front end: the calls, their keywords and what they return."""
