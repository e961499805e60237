"""All that passes from one frame of a stream to the next: a smooth surface, and the count of whole turns."""
