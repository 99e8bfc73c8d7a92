"""Runs Runnel's flow solvers and reads their results.

    run = runnel.solve("duct", "rocket.yaml", options={"back_pressure": "0.5 bar"})
    run.summary["thrust"], run.table("profile")["mach"]
"""
from .errors import InputError, RunnelError, RunnelWarning, SolveError
from .fields import Fields
from .programs import check, solve
from .results import Run, load

__version__ = "0.1.0"
__all__ = ["Fields", "InputError", "Run", "RunnelError", "RunnelWarning", "SolveError", "check", "load", "solve"]
