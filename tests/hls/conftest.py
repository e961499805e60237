import sys
from pathlib import Path

# The generator is not installed, and the simulator imports the benches by name from this same path.
HERE = Path(__file__).resolve().parent
sys.path[:0] = [str(HERE), str(HERE.parents[1])]
