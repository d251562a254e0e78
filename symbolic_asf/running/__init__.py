"""How a long computation is run: time limits, progress bars, parallel work and safe file writing.

There is no mathematics in this folder. ``budget`` is the module that most other code uses.
"""
