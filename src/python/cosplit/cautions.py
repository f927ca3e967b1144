"""The kinds of warning."""


class CosplitWarning(UserWarning):
    """Something may make a result useless."""


class ConvergenceWarning(CosplitWarning):
    """A solve ended short of its tolerance."""
