"""A scenario under one policy, resolved into the facts that the rules, planning and records all read."""
