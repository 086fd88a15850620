"""`lockroute generate shift`."""

from typing import Any

import click

from lockroute.cli.generated import generator


@click.command("shift")
@click.option("--lockers", default=49, help="Besides the depot.")
@click.option("--parcels", type=int, help="[default: 20 for each locker]")
@click.option(
    "--flexibility",
    type=click.Choice(["none", "low", "high"]),
    default="high",
    help="Low: a third of the parcels accept two lockers. High: a third each accept 1, 2 and 3.",
)
@click.option(
    "--alternatives",
    type=click.Choice(["scattered", "neighbouring"]),
    default="scattered",
    help="Whether a parcel's further lockers are anywhere, or near its first.",
)
@click.option("--region-km", default=50.0, help="The side of the square that the lockers are in.")
@click.option("--depots", default=1, help="Each has its own vans.")
@click.option("--trips", default=1, help="How often a van may be loaded.")
@click.option(
    "--rules",
    metavar="NAME,...",
    help="Further fields to fill in: available, break, choice_costs, cost_per_km, "
    "cost_per_paid_minute, depot, due, end, homes, kg, max_km, max_visits, min_choice_shares, "
    "open, open_end, ready, returns, time_factor, vans.",
)
@generator("shift", "lockers", "parcels")
def generate_shift(rules: str | None, **recipe: Any) -> object:
    """Make a random shift, by the recipe of Orenstein, Raviv and Sadan (2019)."""
    from lockroute import shift

    recipe["rules"] = (rules or "").replace(",", " ").split()
    return shift.generate(**recipe)
