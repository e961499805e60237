"""Golden vectors: small inputs with the float reference's and the fixed-point model's outputs.

`python -m fringetv_reference.fixed.golden` makes them anew. Any backend can replay them:

    for vector in load():
        backend.start(vector.problem, vector.fields)
        for step in vector.steps:
            fields = backend.run(step.pixels, step.iterations, step.piston, step.soft).fields()
            # equal to step.exact if the backend is bit-exact, and close to step.reference if it is float
"""

from fringetv_reference.fixed.golden.vectors import Step, Vector, load

__all__ = ["Step", "Vector", "load"]
