"""Wedajo and Ebissa: SIRS people and SI mosquitoes, with vaccination, drugs and spraying."""

from malariakit.model import Flow, Model

model = Model(
    name="treatment",
    states=["S_h", "I_h", "R_h", "S_m", "I_m"],
    infected=["I_h", "I_m"],
    flows=[
        Flow(None, "S_h", "lambda_h"),
        Flow("S_h", "I_h", "(a*beta_1*I_h + b*beta_2*I_m)*S_h", infection=True),
        Flow("S_h", "R_h", "theta*S_h"),
        # As in the paper, infection at birth is not counted as a new infection.
        Flow(None, "I_h", "eta*I_h"),
        Flow("I_h", "R_h", "k*gamma*I_h"),
        Flow("R_h", "S_h", "sigma*R_h"),
        Flow("S_h", None, "mu_h*S_h"),
        Flow("I_h", None, "(mu_h + alpha)*I_h"),
        Flow("R_h", None, "mu_h*R_h"),
        Flow(None, "S_m", "lambda_m"),
        Flow("S_m", "I_m", "c*beta_3*I_h*S_m", infection=True),
        Flow("S_m", None, "(mu_m + rho)*S_m"),
        Flow("I_m", None, "(mu_m + rho)*I_m"),
    ],
)

parameters = {
    "table_3": {
        "lambda_h": 0.027,
        "a": 0.038,
        "beta_1": 0.02,
        "b": 0.13,
        "beta_2": 0.71,
        "theta": 0.3,
        "mu_h": 0.0004,
        "eta": 0.005,
        "k": 0.611,
        "gamma": 0.2,
        "alpha": 0.05,
        "mu_m": 0.04,
        "rho": 0.5,
        "sigma": 0.001369,
        "c": 0.022,
        "beta_3": 0.072,
        "lambda_m": 0.13,
    }
}
initial = {"table_3": {"S_h": 0.993, "I_h": 0.0043, "R_h": 0.0032, "S_m": 0.6, "I_m": 0.3}}
