import sys

import stormpy
from stormpy.environments import EquationSolverType

program = stormpy.parse_prism_program(sys.argv[1], prism_compatibility=True)
asked = stormpy.parse_properties('R{"asked"}=? [S]', program)
model = stormpy.build_model(program, asked)
settings = stormpy.Environment()
settings.solver().set_linear_equation_solver_type(EquationSolverType.GMMXX)
result = stormpy.model_checking(model, asked[0], environment=settings)
print(result[model.initial_states[0]])
