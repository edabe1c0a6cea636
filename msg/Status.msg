# How a request ended. A code of 0 was never set, and is never success.

uint8 OK=1
uint8 INVALID=2        # The request is malformed, or names something unknown.
uint8 UNREACHABLE=3    # Proven: no configuration reaches the target.
uint8 OUT_OF_LIMITS=4  # Possible only beyond a position, velocity or acceleration limit.
uint8 NOT_FOUND=5      # A search failed, which proves nothing.
uint8 SINGULAR=6       # The path meets a singularity.
uint8 NOT_READY=7      # The description is missing, the joint states cannot be trusted, or the arm is in use.
uint8 PREEMPTED=8      # A newer goal took over.
uint8 CANCELED=9       # The client cancelled.
uint8 FAILED=10        # Anything else.
uint8 IN_COLLISION=11  # A link would hit an obstacle, or another link.

uint8 code
string message  # The reason, for people.
