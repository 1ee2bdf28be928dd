"""Making a Gymnasium environment for a design."""

from typing import TYPE_CHECKING

from lrpsim.jobs.laying_out import check_and_lay_out
from lrpsim.jobs.learning.encoding import FullEncoding, RestockingEncoding
from scenarios.errors import InputError, check_choice, check_range, optional_import
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import with_sites_of

if TYPE_CHECKING:
    from lrpsim.jobs.learning.environment import DayEnv


def make_env(scenario: Scenario, design: Design, *, actions: str = "all", wait: float | None = None) -> "DayEnv":
    """Make a Gymnasium environment in which an agent drives a design. It needs the extra `gym`.

    Args:
        scenario: The scenario. Its policy decides the planned action.
        design: The design to drive.
        actions: With `all`, the agent makes every decision of a dispatcher. With `restock`, it only decides after
            each customer whether to refill (action 1) or to drive on (action 0).
        wait: How long the action `Wait` lasts. The default is the average time from a depot to a customer.

    Returns:
        The environment, in which an episode is a day and a step is one decision.

    Raises:
        InputError: If Gymnasium is not installed, an argument is wrong, or the design cannot be driven.
    """
    scenario = with_sites_of(scenario, design)
    optional_import("gymnasium", "gym")
    from lrpsim.jobs.learning.environment import DayEnv

    check_choice("actions", actions, ("all", "restock"))
    check_range("wait", wait, exclude="low")
    driven = check_and_lay_out(scenario, design)
    if scenario.dispatcher is not None:
        raise InputError(
            "The scenario's dispatcher has no effect in an environment, because the agent makes the decisions. "
            "Remove it with lrpsim.load(scenario, dispatcher=None)."
        )
    if actions == "all":
        return DayEnv(driven, FullEncoding(scenario, design, wait))
    if wait is not None:
        raise InputError('wait has no effect with actions="restock", where no vehicle can wait. Leave it out.')
    if scenario.is_daily:
        raise InputError(
            "With routes = daily, drivers know every order, so there is no restocking decision to learn. "
            'Use actions="all", or set routes = fixed.'
        )
    return DayEnv(driven, RestockingEncoding(scenario, design))
