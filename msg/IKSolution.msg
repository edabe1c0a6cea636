# One configuration that reaches the target.

float64[] joints  # [rad or m], in the order of the response's joint_names.
bool singular     # The task Jacobian loses rank here.
uint32 freedom    # Dimension of the continuum of solutions through this one; 0 if isolated.
