# One configuration that reaches the target.

float64[] joints  # [rad or m], in the order of the response's joint_names.
bool singular     # The task Jacobian loses rank here.
uint32 freedom    # The dimension of the family of solutions that it lies on; 0 if it is isolated.
