"""What a worker does with a portfolio run."""

from collections.abc import Callable
from typing import Any

from simulations import engine, history
from simulations.engine.sampling import Progress, part
from simulations.portfolio_recipe import PortfolioRecipe
from simulations.recipe import Recipe

_BUILDING = 0.2  # The share of a run's time that goes on its units' profiles.


def simulate(
    recipe: PortfolioRecipe, profile_of: Callable[[Recipe], history.Built], progress: Progress
) -> tuple[engine.Result, dict[str, Any]]:
    """The result of the whole, and all that is stored."""
    holdings, caveats = [], []
    for member in recipe.members:
        try:
            built = profile_of(member.recipe)
        except history.BadHistory as error:
            raise history.BadHistory([f"{member.name}:", *error.messages]) from error
        holdings.append(
            engine.Holding(built.profile, member.recipe.settings, float(member.ucap_mw), member.unit)
        )
        caveats.append([*built.warnings, *member.recipe.notes, *built.notes])
        progress(_BUILDING * len(holdings) / len(recipe.members))
    found = engine.simulate_portfolio(holdings, part(progress, _BUILDING, 1))
    units = []
    for holding, result, texts in zip(holdings, found.units, caveats, strict=True):
        output = engine.expect(holding.profile, holding.settings).output
        warned = list(filter(None, [engine.output_warning(output), *texts]))
        units.append(result.to_record() | {"expected_output": output, "caveats": warned})
    stored = {"whole": found.whole.to_record(), "summed_premium": found.summed_premium, "units": units}
    return found.whole, stored
