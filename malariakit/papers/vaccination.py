"""A Kenyan thesis on vaccination and reinfection.

`counts` is its system (2.1.2), and `model` the reduction to proportions, (2.7.15)–(2.7.17).
"""

from malariakit.model import Flow, Model
from malariakit.papers.notation import SHARED

_MEANINGS = SHARED | {
    "r": ("rate of recovery with immunity", "per day"),
    "delta": ("death rate from malaria", "per day"),
    "lambda_h": ("birth rate of people", "per day"),
    "lambda_v": ("birth rate of mosquitoes", "per day"),
    "mu_h": ("natural death rate of people", "per day"),
    "mu_v": ("death rate of mosquitoes", "per day"),
    "sigma": ("risk to the immune, relative to the susceptible", "proportion"),
    "alpha": ("vaccination rate", "per day"),
}

counts = Model(
    name="vaccination in counts",
    states=["S_H", "I_H", "R_H", "S_V", "I_V"],
    infected=["I_H", "I_V"],
    flows=[
        Flow(None, "S_H", "lambda_h*N_H"),
        Flow("S_H", "I_H", "a*b*S_H*I_V/N_H", infection=True),
        Flow("R_H", "I_H", "sigma*a*b*R_H*I_V/N_H", infection=True),
        Flow("S_H", "R_H", "alpha*S_H"),
        Flow("I_H", "R_H", "r*I_H"),
        Flow("S_H", None, "mu_h*S_H"),
        Flow("I_H", None, "(mu_h + delta)*I_H"),
        Flow("R_H", None, "mu_h*R_H"),
        Flow(None, "S_V", "lambda_v*N_V"),
        Flow("S_V", "I_V", "a*c*S_V*I_H/N_H", infection=True),
        Flow("S_V", None, "mu_v*S_V"),
        Flow("I_V", None, "mu_v*I_V"),
    ],
    where={"N_H": "S_H + I_H + R_H", "N_V": "S_V + I_V"},
    meanings=_MEANINGS,
)

model = Model(
    name="vaccination",
    states=["s_h", "i_h", "i_v"],
    infected=["i_h", "i_v"],
    flows=[
        Flow(None, "s_h", "lambda_h + delta*s_h*i_h"),
        Flow("s_h", "i_h", "a*b*m*s_h*i_v", infection=True),
        Flow("s_h", None, "(lambda_h + alpha)*s_h"),
        Flow(None, "i_h", "sigma*a*b*m*r_h*i_v", infection=True),
        Flow("i_h", None, "(lambda_h + r + delta - delta*i_h)*i_h"),
        Flow(None, "i_v", "a*c*s_v*i_h", infection=True),
        Flow("i_v", None, "lambda_v*i_v"),
    ],
    where={"r_h": "1 - s_h - i_h", "s_v": "1 - i_v"},
    nonnegative=["r_h", "s_v"],
    meanings=_MEANINGS,
)

# The table gives no m, sigma or alpha, and the captions no b: each borrows from the other.
_shared = {"a": 0.29, "b": 0.75, "c": 0.75, "m": 0.358, "r": 0.00019, "delta": 0.333}
_shared |= {"sigma": 0.0, "alpha": 0.0}
parameters = {
    "table": _shared | {"lambda_h": 0.0015875, "lambda_v": 0.071},
    "captions": _shared | {"lambda_h": 0.89, "lambda_v": 0.35},
}
death_rates = {"mu_h": 0.00004, "mu_v": 0.05}
initial = {"assumed": {"s_h": 0.8, "i_h": 0.1, "i_v": 0.1}}
