"""Agarwal and Verma (2012): SEIRS people and logistic mosquitoes. The paper names no time unit."""

from malariakit.model import Flow, Model

model = Model(
    name="SEIRS",
    time_unit="unspecified units",
    states=["S_1", "E_1", "I_1", "R_1", "S_2", "I_2"],
    infected=["E_1", "I_1", "I_2"],
    flows=[
        Flow(None, "S_1", "A"),
        Flow("S_1", "E_1", "beta_1*S_1*I_2", infection=True),
        Flow("E_1", "I_1", "nu_1*E_1"),
        Flow("I_1", "R_1", "gamma_0*I_1"),
        Flow("R_1", "S_1", "delta_1*R_1"),
        Flow("S_1", None, "mu_1*S_1"),
        Flow("E_1", None, "mu_1*E_1"),
        Flow("I_1", None, "(mu_1 + alpha_1)*I_1"),
        Flow("R_1", None, "mu_1*R_1"),
        Flow(None, "S_2", "s*N_2"),
        Flow("S_2", "I_2", "beta_2*S_2*I_1", infection=True),
        Flow("S_2", None, "s_0*N_2**2/L"),
        Flow("S_2", None, "(mu_2 + alpha_2)*S_2"),
        Flow("I_2", None, "(mu_2 + alpha_2)*I_2"),
    ],
    where={
        "N_1": "S_1 + E_1 + I_1 + R_1",
        "N_2": "S_2 + I_2",
        "s": "s_0 + s_1*N_1",
        "L": "L_0 + L_1*N_1",
    },
    meanings={
        "S_1": ("susceptible people", "people"),
        "E_1": ("exposed people", "people"),
        "I_1": ("infectious people", "people"),
        "R_1": ("recovered people", "people"),
        "N_1": ("all people", "people"),
        "S_2": ("susceptible mosquitoes", "mosquitoes"),
        "I_2": ("infectious mosquitoes", "mosquitoes"),
        "N_2": ("all mosquitoes", "mosquitoes"),
        "A": ("immigration", "people per unit time"),
        "mu_1": ("natural death rate of people", "per unit time"),
        "alpha_1": ("death rate from malaria", "per unit time"),
        "beta_1": ("transmission to people", "per mosquito per unit time"),
        "nu_1": ("rate of becoming infectious", "per unit time"),
        "gamma_0": ("recovery rate", "per unit time"),
        "delta_1": ("rate of losing immunity", "per unit time"),
        "beta_2": ("transmission to mosquitoes", "per person per unit time"),
        "mu_2": ("natural death rate of mosquitoes", "per unit time"),
        "alpha_2": ("death rate from mosquito control", "per unit time"),
        "s_0": ("mosquito birth rate without people", "per unit time"),
        "s_1": ("rise in that birth rate", "per person per unit time"),
        "L_0": ("carrying capacity without people", "mosquitoes"),
        "L_1": ("rise in that capacity", "mosquitoes per person"),
    },
)

parameters = {
    "section_7": {
        "A": 10.0,
        "mu_1": 0.8,
        "beta_1": 0.009,
        "alpha_1": 0.011,
        "beta_2": 0.015,
        "s_0": 5.0,
        "nu_1": 0.8,
        "alpha_2": 0.001,
        "mu_2": 0.001,
        "gamma_0": 0.09,
        "L_0": 80.0,
        "L_1": 0.05,
        "s_1": 0.001,
        "delta_1": 0.05,
    }
}
initial = {"assumed": {"S_1": 11.0, "E_1": 0.5, "I_1": 0.5, "R_1": 0.0, "S_2": 70.0, "I_2": 10.0}}

printed_m3 = {
    "E_1": "2.9013",
    "I_1": "2.5760",
    "R_1": "0.2728",
    "N_1": "12.4646",
    "I_2": "76.8161",
    "N_2": "80.7920",
}
printed_eigenvalues = [
    "-5.01046462781",
    "-0.8098302564",
    "-0.1527458690",
    "-0.0396957935",
    "-1.755461224",
    "-1.405230899",
]
