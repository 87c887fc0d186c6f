"""From a crew's tally to an estimate, by the formulas that the simulations use."""
