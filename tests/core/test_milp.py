import math
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pytest

from lockroute.core.budget import Budget
from lockroute.core.milp import Model, WarmModel, child, solve_lp, solve_mip, solve_mip_with_bound

each_mip_solver = pytest.mark.parametrize("solve", [solve_mip, solve_mip_with_bound])
each_solver = pytest.mark.parametrize("solve", [solve_mip, solve_mip_with_bound, solve_lp])


def knapsack(seed, scale=1.0):
    """A model, and its optimum by trying everything."""
    rng, model = np.random.default_rng(seed), Model()
    cost, weights = -scale * rng.integers(1, 30, 8), rng.integers(1, 20, (2, 8))
    model.add_terms(model.add_rows(upper=[35, 35])[:, None], model.add_variables(cost), weights)
    choices = np.array(list(product([0, 1], repeat=8)))
    return model, (choices[(choices @ weights.T <= 35).all(axis=1)] @ cost).min()


def market_split():
    """Its optimum is 0, by a hidden solution that branch and bound takes hours to find."""
    rng, model = np.random.default_rng(0), Model()
    weights = rng.integers(0, 100, (6, 50))
    targets = weights @ rng.integers(0, 2, 50)
    rows = model.add_rows(lower=targets, upper=targets)
    model.add_terms(rows[:, None], model.add_variables(np.zeros(50)), weights)
    misses = model.add_variables(np.ones((2, 6)), upper=np.inf, integer=False)
    model.add_terms(rows, misses, [[1], [-1]])
    return model


def add_covering_rows(model, variables, rng, count):
    weights = rng.random((count, len(variables))) * (rng.random((count, len(variables))) < 0.3)
    model.add_terms(model.add_rows(lower=weights.sum(axis=1) / 3)[:, None], variables, weights)


@each_mip_solver
@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
def test_mips_equal_brute_force_at_any_scale_and_print_nothing(solve, scale, capfd):
    for seed in range(5):
        model, optimum = knapsack(seed, scale)
        answer = solve(model, Budget())
        assert answer.is_optimal
        assert (answer.objective, answer.bound) == pytest.approx(
            (optimum, optimum), rel=1e-9, abs=0
        )
    assert capfd.readouterr() == ("", "")


def test_an_lp_has_duals_and_terms_that_meet_are_summed(capfd):
    model = Model()
    x, y = model.add_variables([2, 3], upper=10)
    need, limit = model.add_rows(lower=[5, -np.inf], upper=[np.inf, 3])
    model.add_terms([need, need, limit, limit], [x, y, x, x])
    answer = solve_lp(model, Budget())
    assert answer.values == pytest.approx([1.5, 3.5])
    assert answer.duals == pytest.approx([3, -0.5])
    assert capfd.readouterr() == ("", "")


@each_mip_solver
def test_a_mip_with_only_fractional_solutions_is_infeasible(solve):
    model = Model()
    model.add_terms(model.add_rows(lower=1, upper=1), model.add_variables([1, 1]), 2)
    assert solve(model, Budget()).is_infeasible


@each_solver
def test_models_without_variables_rows_or_terms_have_answers(solve):
    model = Model()
    assert solve(model, Budget()).objective == 0
    model.add_variables([-2, 1], upper=3)
    assert solve(model, Budget()).values.tolist() == [3, 0]
    model.add_rows(lower=1)
    assert solve(model, Budget()).is_infeasible


@each_solver
def test_a_spent_budget_gives_an_empty_answer(solve):
    answer = solve(knapsack(0)[0], Budget(0))
    assert (answer.values, answer.bound) == (None, -math.inf)


@each_mip_solver
@pytest.mark.parametrize("budget", [lambda: (Budget(0.6), None), lambda: (Budget(), 20)])
def test_a_search_cut_short_claims_no_bound_above_the_optimum(solve, budget):
    budget, max_nodes = budget()
    answer = solve(market_split(), budget, max_nodes=max_nodes)
    assert not answer.is_optimal
    assert answer.bound <= (-math.inf if solve is solve_mip else 1e-6)


@each_mip_solver
def test_ctrl_c_ends_a_search_without_limits_and_the_next_one_works(solve):
    budget = Budget()
    threading.Timer(0.3, budget.interrupt.set).start()
    assert not solve(market_split(), budget).is_optimal
    model, optimum = knapsack(0)
    assert solve(model, Budget()).objective == optimum


@each_mip_solver
def test_a_start_is_not_lost(solve):
    model, hidden = market_split(), np.random.default_rng(0)
    hidden.integers(0, 100, (6, 50))
    start = np.append(hidden.integers(0, 2, 50), np.zeros(12))
    assert solve(model, Budget(), start=start, max_nodes=1).objective == pytest.approx(0, abs=1e-6)


def test_a_cutoff_below_the_optimum_is_the_bound():
    model, optimum = knapsack(1)
    below = solve_mip_with_bound(model, Budget(), cutoff=optimum - 0.5)
    assert (below.bound, below.is_optimal) == (optimum - 0.5, False)
    assert solve_mip_with_bound(model, Budget(), cutoff=optimum + 0.5).objective == optimum


def test_threads_do_not_mix_up_their_answers():
    models, optima = zip(*map(knapsack, range(6)), strict=True)
    with ThreadPoolExecutor(2) as pool:
        answers = pool.map(lambda model: solve_mip(model, Budget()), models)
    assert tuple(answer.objective for answer in answers) == optima


def test_a_child_that_has_died_is_replaced():
    model, optimum = knapsack(0)
    solve_mip(model, Budget())
    for each in child._idle:
        each.kill()
    assert solve_mip(model, Budget()).objective == optimum


def test_a_warm_model_follows_every_kind_of_change():
    rng, model = np.random.default_rng(0), WarmModel(10)
    variables = model.add_variables(rng.uniform(1, 10, 20))
    for _ in range(5):
        add_covering_rows(model, variables, rng, 4)
        extra = model.add_variables(rng.uniform(1, 10, 2))
        model.add_terms(rng.integers(model.num_rows, size=2), extra)
        model.set_costs(variables[:3], rng.uniform(1, 10, 3))
        model.set_limits(int(variables[5]), rng.random(), 1)
        warm, cold = model.solve(Budget()), solve_lp(model, Budget())
        assert warm.objective == pytest.approx(cold.objective)
        assert cold.objective - 1e-6 < warm.bound <= cold.objective


def test_a_warm_model_that_is_stopped_has_a_true_bound_and_can_go_on():
    class Impatient(threading.Event):
        looks = 0

        def is_set(self):
            self.looks += 1
            return self.looks > 4

    rng, model = np.random.default_rng(0), WarmModel(10)
    add_covering_rows(model, model.add_variables(rng.uniform(1, 10, 300)), rng, 300)
    stopped, finished = model.solve(Budget(interrupt=Impatient())), model.solve(Budget())
    assert (stopped.is_optimal, finished.is_optimal) == (False, True)
    assert 0 < stopped.bound < finished.objective


def test_a_warm_model_with_numbers_that_the_solver_refuses_claims_nothing():
    model = WarmModel(1)
    model.add_terms(model.add_rows(lower=1), model.add_variables([1]), 1e30)
    assert model.solve(Budget()).bound == -math.inf
