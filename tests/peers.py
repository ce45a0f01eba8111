"""The same problems in other people's solvers, for the cross-checks and the benchmark."""

import numpy as np

import malariakit as mk


def casadi_objective(casadi, active, intervals):
    """Solve the control paper's (36) by multiple shooting and IPOPT.

    The equations are typed afresh from the paper, so that they share nothing with the package.
    """
    paper = mk.papers.control
    p = type("Parameters", (), paper.parameters["table_2"])
    x, u = casadi.SX.sym("x", 6), casadi.SX.sym("u", 4)
    (S, I, T, R, Sv, Iv), (u1, u2, u3, u4) = casadi.vertsplit(x), casadi.vertsplit(u)
    bites = (1 - u2) * p.phi * p.omega / (S + I + T + R)
    people, mosquitoes = bites * p.beta_h * Iv * S, bites * p.beta_v * (I + p.sigma_h * R) * Sv
    cure, killing = p.epsilon + 1 - p.tau * u3, p.mu_v + p.delta * u2 + p.beta * u4
    rates = casadi.vertcat(
        (1 - u1) * p.Lambda_h + cure * T + p.theta * R - people - p.mu_h * S,
        people - (p.mu_h + p.delta_h + p.gamma + p.tau * u3) * I,
        p.gamma * (1 - p.pi_1) * I - (p.delta_h + p.mu_h + cure) * T,
        (p.pi_1 * p.gamma + p.tau * u3) * I - (p.theta + p.mu_h) * R,
        p.Lambda_v - mosquitoes - killing * Sv,
        mosquitoes - (killing + p.delta_v) * Iv,
        3 * I + 2 * T + 4 * Iv + 2 * casadi.sumsqr(u),
    )
    f, h = casadi.Function("f", [x, u], [rates]), paper.horizon / intervals
    k1 = f(x, u)
    k2 = f(x + h / 2 * k1[:6], u)
    k3 = f(x + h / 2 * k2[:6], u)
    change = h / 6 * (k1 + 2 * k2 + 2 * k3 + f(x + h * k3[:6], u))
    step = casadi.Function("step", [x, u], [x + change[:6], change[6]]).map(intervals)
    problem, start = casadi.Opti(), list(paper.initial["table_2"].values())
    X, U = problem.variable(6, intervals + 1), problem.variable(4, intervals)
    ahead, costs = step(X[:, :-1], U)
    problem.minimize(casadi.sum2(costs))
    problem.subject_to([X[:, 1:] == ahead, X[:, 0] == start])
    for row, name in enumerate(paper.strategies["d"]):
        problem.subject_to(problem.bounded(0, U[row, :], 1) if name in active else U[row, :] == 0)
    problem.set_initial(X, np.tile(np.array(start)[:, None], intervals + 1))
    problem.set_initial(U, 0.5)
    problem.solver("ipopt", {"print_time": False}, {"print_level": 0, "sb": "yes"})
    return float(problem.solve().value(problem.f))


def roadrunner_sweep(runner, model, params, times, rtol):
    """Return (states, members, times) from a loaded libRoadRunner, one member after another."""
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = rtol, rtol * 1e-4
    runner.timeCourseSelections = list(model.states)
    ids = runner.model.getGlobalParameterIds()
    slots = np.array([ids.index(name) for name in model.parameters], np.int32)
    rows = np.column_stack([params[name] for name in model.parameters])
    out = np.empty((len(model.states), len(rows), len(times)))
    for index, row in enumerate(rows):
        runner.model.reset()
        runner.model.setGlobalParameterValues(slots, row)
        out[:, index] = runner.simulate(times[0], times[-1], len(times)).T
    return out
