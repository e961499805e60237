"""One module a kind of input, each with a generator `frames(path, reading)`.

It yields H × W or H × W × channels arrays as a viewer would show them, or a `FileError` in the place of one frame that
is damaged. It raises where it cannot go on. Its messages leave out the file's name, which `read` adds.
"""
