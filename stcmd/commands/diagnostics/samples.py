"""The sample of the last model, for checks that need a model of a certain kind."""

from stcmd.errors import StataError
from stcmd.estimation.auxiliary import FittedSample
from stcmd.estimation.fitted import record_of
from stcmd.estimation.models.linear import LeastSquaresModel
from stcmd.language.binding import Call

FIT = "sysuse auto\nregress price mpg weight\n"  # what the examples start with


def regression_sample(call: Call, full: bool = True) -> FittedSample:
    """After regress; if `full`, only with a constant and a slope."""
    record_of(call.workspace.e, LeastSquaresModel, call.command.name, "regress")
    sample = FittedSample.of(call.workspace)
    if full and not (sample.has_constant and sample.slopes):
        raise StataError(301, f"{call.command.name} needs a model with a constant and a slope")
    return sample
