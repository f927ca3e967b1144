"""Certified denoising, restoration and monotone equations, by operator splitting.

    fit = cosplit.denoise(z)              # chooses chi and mu
    fit = cosplit.deblur(z, psf)
    fit = cosplit.restore(z, operator=matrix, prior="tv", chi=0.3, mu=0.1)
    grid = cosplit.sweep(z, chi=[0.5, 1, 2], mu=[0, 0.1], output="grid.h5")

Keywords are the options of the command line; `options()` lists them. `open`, `best` and `figures`
need neither MPI nor the compiled part.
"""
from .cautions import ConvergenceWarning, CosplitWarning
from .fit import Fit
from .keywords import options
from .results import best, figures, open
from .solving import deblur, denoise, merge, rates, restore, solve_equation, sweep
from .terms import Term

__version__ = "0.2.0"
__all__ = [
    "ConvergenceWarning",
    "CosplitWarning",
    "Fit",
    "Term",
    "best",
    "deblur",
    "denoise",
    "figures",
    "merge",
    "open",
    "options",
    "rates",
    "restore",
    "solve_equation",
    "sweep",
]
