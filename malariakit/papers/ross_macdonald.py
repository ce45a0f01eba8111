"""The Ross–Macdonald model of the primer, in proportions. Its values are assumed."""

from malariakit.model import Flow, Model
from malariakit.papers.notation import SHARED

model = Model(
    name="Ross–Macdonald",
    states=["i_h", "i_v"],
    infected=["i_h", "i_v"],
    flows=[
        Flow(None, "i_h", "a*b*m*s_h*i_v", infection=True),
        Flow("i_h", None, "r*i_h"),
        Flow(None, "i_v", "a*c*s_v*i_h", infection=True),
        Flow("i_v", None, "g*i_v"),
    ],
    where={"s_h": "1 - i_h", "s_v": "1 - i_v"},
    nonnegative=["s_h", "s_v"],
    meanings=SHARED
    | {
        "r": ("recovery rate of people", "per day"),
        "g": ("death rate of mosquitoes", "per day"),
    },
)

parameters = {"assumed": {"a": 0.25, "b": 0.2, "c": 0.4, "m": 2.0, "r": 0.02, "g": 0.125}}
initial = {"assumed": {"i_h": 0.01, "i_v": 0.0}}
