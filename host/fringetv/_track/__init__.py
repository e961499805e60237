"""All that passes from one frame of a stream to the next: a coarse ω, and the count of whole turns."""
