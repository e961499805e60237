"""Rewrite the golden vectors and their summary, beside this file."""

from pathlib import Path

from fringetv_reference.fixed.golden import make, vectors

if __name__ == "__main__":
    made, folder = make.make(), Path(__file__).parent
    vectors.save(made, folder / vectors.FILE_NAME)
    (folder / make.SUMMARY_NAME).write_text(make.summary(made), encoding="utf-8")
    print(make.summary(made), end="")
