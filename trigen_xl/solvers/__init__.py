"""Linear and mixed-integer programmes, and the ways to solve them. Nothing here knows a plant."""
