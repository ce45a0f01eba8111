"""A paper on four optimal controls: its system (25), without the controls."""

from malariakit.model import Flow, Model

model = Model(
    name="control",
    states=["S_h", "I_h", "T_h", "R_h", "S_v", "I_v"],
    infected=["I_h", "T_h", "R_h", "I_v"],
    flows=[
        Flow(None, "S_h", "Lambda_h"),
        Flow("S_h", "I_h", "lambda_h*S_h", infection=True),
        Flow("I_h", "T_h", "gamma*(1 - pi_1)*I_h"),
        Flow("I_h", "R_h", "gamma*pi_1*I_h"),
        Flow("T_h", "S_h", "epsilon*T_h"),
        Flow("R_h", "S_h", "theta*R_h"),
        Flow("S_h", None, "mu_h*S_h"),
        Flow("I_h", None, "(mu_h + delta_h)*I_h"),
        Flow("T_h", None, "(mu_h + delta_h)*T_h"),
        Flow("R_h", None, "mu_h*R_h"),
        Flow(None, "S_v", "Lambda_v"),
        Flow("S_v", "I_v", "lambda_v*S_v", infection=True),
        Flow("S_v", None, "mu_v*S_v"),
        Flow("I_v", None, "(mu_v + delta_v)*I_v"),
    ],
    where={
        "N_h": "S_h + I_h + T_h + R_h",
        "lambda_h": "phi*omega*beta_h*I_v/N_h",
        "lambda_v": "phi*omega*beta_v*(I_h + sigma_h*R_h)/N_h",
    },
    meanings={
        "tau": ("recovery rate added by full treatment", "per day"),
        "beta": ("mosquito death rate added by full spraying", "per day"),
        "delta": ("mosquito death rate added by full use of nets", "per day"),
    },
)

parameters = {
    "table_2": {
        "beta_h": 0.8333,
        "Lambda_h": 0.00099,
        "epsilon": 0.5,  # Assumed: the table says only that it lies in (0, 1).
        "mu_h": 0.00005447,
        "delta_h": 0.05,
        "theta": 0.01672,
        "tau": 0.5,
        "omega": 0.2,
        "phi": 0.6,
        "beta_v": 0.48,
        "Lambda_v": 50.0,
        "mu_v": 0.0714,
        "gamma": 0.005,
        "delta_v": 0.01,
        "sigma_h": 0.1,
        "beta": 0.25,
        "delta": 0.25,
        "pi_1": 0.023,
    }
}
initial = {
    "table_2": {"S_h": 800.0, "I_h": 60.0, "T_h": 10.0, "R_h": 10.0, "S_v": 5000.0, "I_v": 100.0}
}
