"""The things that can run the streaming iteration, behind one interface."""
