"""``python -m symbolic_asf.derivation`` derives the stored formulas again, and writes them."""

from symbolic_asf.derivation.api import stored_text
from symbolic_asf.formulas.stored import FILE
from symbolic_asf.running.files import atomic_write

if __name__ == "__main__":
    text = stored_text()
    with atomic_write(FILE) as stream:
        stream.write(text.encode())
