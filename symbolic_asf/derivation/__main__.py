"""``python -m symbolic_asf.derivation`` derives the stored formulas again, and writes them."""

from symbolic_asf.derivation import compiling, search
from symbolic_asf.derivation.api import stored_text
from symbolic_asf.formulas.stored import FILE
from symbolic_asf.running.files import atomic_write

if __name__ == "__main__":
    terms = search.theorem(compiling.KEPT_ORDER).formulas[-1]
    for path, text in ((FILE, stored_text()), (compiling.KEPT_FILE, compiling.kept_text(terms))):
        with atomic_write(path) as stream:
            stream.write(text.encode())
