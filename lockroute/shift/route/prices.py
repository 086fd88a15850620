"""What a parcel's place among its choices costs, and how far the promised shares are from met."""

from lockroute.core.kernel import inlined, kernel
from lockroute.shift.route.state import State


@inlined
def price_of(state: State, option: int) -> float:
    """What loading steers by: the choice cost, less a credit for helping to keep the shares."""
    return float(state.choice_costs[option] - state.shares[state.options[option].rank].credit)


@inlined
def count_rank(state: State, rank: int, amount: int) -> None:
    for index in range(rank, len(state.shares) - 1):
        share = state.shares[index]
        state.tally.shortfall -= max(share.promised - share.served, 0)
        share.served += amount
        state.tally.shortfall += max(share.promised - share.served, 0)


@kernel
def set_credits(state: State, expected: int) -> None:
    """A share that is missed even if `expected` more get their first choice has its full price."""
    for index in range(len(state.shares) - 2, -1, -1):
        share, tally = state.shares[index], state.tally
        price = tally.share_price if share.served + expected < share.promised else share.price
        credit = state.shares[index + 1].credit + price
        tally.sweep += credit != share.credit  # What chains have learnt no longer holds.
        share.credit = credit
