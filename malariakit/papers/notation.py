"""The meanings and units of the names that three of the models take from Ross and Macdonald."""

SHARED = {
    "s_h": ("susceptible people", "proportion"),
    "i_h": ("infectious people", "proportion"),
    "r_h": ("immune people", "proportion"),
    "s_v": ("susceptible mosquitoes", "proportion"),
    "i_v": ("infectious mosquitoes", "proportion"),
    "a": ("bites by one mosquito", "per day"),
    "b": ("chance that an infectious bite infects a person", "probability"),
    "c": ("chance that biting an infectious person infects a mosquito", "probability"),
    "m": ("mosquito density", "per person"),
}
