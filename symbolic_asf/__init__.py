"""The two-locus sampling distribution: exact solutions, series in 1/ρ, and proofs.

>>> import symbolic_asf as asf
>>> asf.solve(asf.Sample(c=2), theta_A=1, theta_B=1, rho=0)
1/3

The public names are listed in ``__init__.pyi`` and are loaded on first use.
"""

import lazy_loader

from symbolic_asf._moved import forward_old_names as _forward_old_names

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_forward_old_names()
