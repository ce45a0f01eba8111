"""Answers for the chapter that compares the five models."""

from malariakit.exercises.marking import Answer
from malariakit.exercises.turning import turning_point
from malariakit.papers import control, seirs
from malariakit.sensitivities import sensitivity


def exercise_1() -> Answer:
    per_cycle, per_step = 9, 4
    return Answer(
        [per_cycle, per_step**2], {"The two are on different scales.": [per_cycle, per_step]}
    )


def exercise_2() -> Answer:
    fatal, recovery = 0.003, 0.005
    return Answer([fatal / (fatal + recovery), recovery * fatal / (1 - fatal)])


def exercise_3() -> Answer:
    params = control.parameters["table_2"]
    return Answer(turning_point(control.model, params, "beta_h", "delta_h", params["delta_h"]))


def exercise_4() -> Answer:
    model, params = seirs.model, seirs.parameters["section_7"]
    return Answer(
        sensitivity(model, params, of="I_1/N_1")["beta_1"],
        {"That is the index of $R_0$.": sensitivity(model, params)["beta_1"]},
    )
