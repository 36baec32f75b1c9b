// Every explicit model. Of several that share a name, the first that suits the case is used.
LISTED(shallow_water)
LISTED(ideal_gas)
LISTED(barotropic_gas)
LISTED(two_fluid)
