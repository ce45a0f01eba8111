"""Tumwiine, Mugisha and Luboobi (2008): the reduced system (3.2). The paper gives no values."""

from malariakit.model import Flow, Model

model = Model(
    name="protection",
    states=["p_h", "i_h", "r_h", "N_H", "i_v"],
    infected=["i_h", "i_v"],
    flows=[
        Flow(None, "p_h", "pi*s_h + rho*Lambda/N_H"),
        Flow("p_h", "i_h", "epsilon*a*b*m*p_h*i_v", infection=True),
        Flow("p_h", None, "(Lambda/N_H + nu_1 - delta*i_h)*p_h"),
        Flow(None, "i_h", "a*b*m*s_h*i_v", infection=True),
        Flow("i_h", "r_h", "r*i_h"),
        Flow("i_h", None, "(Lambda/N_H + nu_2 + delta - delta*i_h)*i_h"),
        Flow("r_h", None, "(Lambda/N_H + gamma - delta*i_h)*r_h"),
        Flow(None, "N_H", "Lambda"),
        Flow("N_H", None, "(mu_h + delta*i_h)*N_H"),
        Flow(None, "i_v", "a*c*s_v*i_h", infection=True),
        Flow("i_v", None, "lambda_v*i_v"),
    ],
    where={"s_h": "1 - p_h - i_h - r_h", "s_v": "1 - i_v"},
    nonnegative=["s_h", "s_v"],
)

parameters = {
    "counterexample": {
        "Lambda": 10.0,
        "mu_h": 0.00005,
        "rho": 0.2,
        "pi": 0.01,
        "nu_1": 0.0005,
        "nu_2": 0.1,
        "r": 0.001,
        "delta": 0.0001,
        "gamma": 0.02,
        "epsilon": 0.1,
        "a": 0.3,
        "b": 0.5,
        "c": 0.5,
        "m": 2.5,
        "lambda_v": 0.1,
    }
}
initial = {"assumed": {"p_h": 0.5, "i_h": 0.1, "r_h": 0.0, "N_H": 200000.0, "i_v": 0.1}}
