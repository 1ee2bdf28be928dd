from optimizer.problem.budget import Budget


def test_a_budget_is_used_up_after_a_stage_that_took_all_of_it():
    budget = Budget(10, 20)
    with budget.stage(1.0):
        assert budget.used < 1
    assert budget.used == 1
