"""The Ross–Macdonald model of the primer, in proportions. Its values are assumed."""

from malariakit.model import Flow, Model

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
    meanings={
        "i_h": ("infectious people", "proportion"),
        "i_v": ("infectious mosquitoes", "proportion"),
        "a": ("bites by one mosquito", "per day"),
        "b": ("chance that an infectious bite infects a person", "probability"),
        "c": ("chance that biting an infectious person infects a mosquito", "probability"),
        "m": ("mosquito density", "per person"),
        "r": ("recovery rate of people", "per day"),
        "g": ("death rate of mosquitoes", "per day"),
    },
)

parameters = {"assumed": {"a": 0.25, "b": 0.2, "c": 0.4, "m": 2.0, "r": 0.02, "g": 0.125}}
initial = {"assumed": {"i_h": 0.01, "i_v": 0.0}}
