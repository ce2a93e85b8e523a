"""From Pyomo expressions to a solution: compilation with CasADi, Newton steps and Ipopt."""
