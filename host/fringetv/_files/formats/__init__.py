"""One module a format that fringetv saves.

Each has `read(path, frame)` for results, `shots(path)` for a recording of a camera's frames, and but for the journal,
`write(file, stack)` for both.
"""
