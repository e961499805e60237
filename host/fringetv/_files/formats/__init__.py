"""One module a format of saved result, each with a `Sink` that writes it and `read(path, frame)` that reads it."""
