"""What the right answer is: the paper's solvers, the streaming iteration and its fixed-point model.

This package is the project's specification, written to be read. It is not an API: programs use `fringetv`.
"""

__all__: list[str] = []
