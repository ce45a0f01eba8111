"""A Kenyan thesis on vaccination and reinfection: its reduced system (2.7.15)–(2.7.17)."""

from malariakit.model import Flow, Model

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
)

_shared = {"a": 0.29, "b": 0.75, "c": 0.75, "m": 0.358, "r": 0.00019, "delta": 0.333}
_shared |= {"sigma": 0.0, "alpha": 0.0}
parameters = {
    "table": _shared | {"lambda_h": 0.0015875, "lambda_v": 0.071},
    "captions": _shared | {"lambda_h": 0.89, "lambda_v": 0.35},
}
initial = {"assumed": {"s_h": 0.8, "i_h": 0.1, "i_v": 0.1}}
